# Makes a Go module proxy with one module.
dir=www/go/example.com/greet/@v
rm -rf www/go example.com
mkdir -p "$dir" example.com/greet@v1.0.0
printf 'module example.com/greet\n\ngo 1.21\n' | tee "$dir/v1.0.0.mod" >example.com/greet@v1.0.0/go.mod
printf 'package greet\n\n// Hello greets name.\nfunc Hello(name string) string { return "hello, " + name }\n' >example.com/greet@v1.0.0/greet.go
echo v1.0.0 >"$dir/list"
echo '{"Version": "v1.0.0"}' >"$dir/v1.0.0.info"
/usr/bin/python3 -c 'import sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    for path in sys.argv[2:]: archive.write(path)' "$dir/v1.0.0.zip" example.com/*/*
rm -r example.com
