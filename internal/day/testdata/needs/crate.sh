# Makes a cargo registry with one crate, which has a build script.
rm -rf www/cargo greet-1.0.0
mkdir -p www/cargo/gr/ee greet-1.0.0/src
printf '[package]\nname = "greet"\nversion = "1.0.0"\nedition = "2021"\n' >greet-1.0.0/Cargo.toml
echo 'fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/word", "hello").unwrap() }' >greet-1.0.0/build.rs
echo 'pub fn hello(name: &str) -> String { format!("{}, {name}", include_str!(concat!(env!("OUT_DIR"), "/word"))) }' >greet-1.0.0/src/lib.rs
tar -czf www/cargo/greet-1.0.0.crate --remove-files greet-1.0.0
echo '{"dl": "http://registry.example.com/cargo/{crate}-{version}.crate"}' >www/cargo/config.json
read -r sum _ < <(sha256sum www/cargo/greet-1.0.0.crate)
printf '{"name": "greet", "vers": "1.0.0", "deps": [], "cksum": "%s", "features": {}, "yanked": false}\n' "$sum" >www/cargo/gr/ee/greet
