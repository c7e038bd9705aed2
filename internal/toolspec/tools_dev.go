package toolspec

var toolsDev = [...]toolRow{
	{"source|.", "stops", "", "load mention"},
	{"bash|sh|zsh|dash", "stops", "-c:script -o= -O=", "read mention"},
	{"python|python3", "stops", "-c=:script -m=:script -W= -X=", "read mention"},
	{"node", "stops", "-e,--eval=:script -p,--print=:script -r,--require=", "read mention"},
	{"java|javac|gcc|g++|cc|c++|clang|clang++|openssl|ffmpeg|ffprobe|xcodebuild|golangci-lint|staticcheck|magick|convert|mogrify|sqlite3", "whole", "", "mention"},
	{"mvn|mvnw", "whole", `-D,--define=? -P,--activate-profiles=? -T,--threads=? -f,--file=:mention -s,--settings=:mention -pl,--projects=
		-rf,--resume-from= -U,--update-snapshots -o,--offline -q,--quiet -B,--batch-mode`, "mention"},
	{"gradle|gradlew", "", "-D,--system-prop= -P,--project-prop= -x,--exclude-task= -p,--project-dir=:chdir -m,--dry-run --tests=", "mention"},
	{"yq", "", "-i,--inplace,--in-place:inplace -o,--output-format= -p,--input-format= -I,--indent= --from-file=:read+script", "mention read"},
	{"dotenv", "", "-e=:load -f,--file=:load -v=", "mention"},
	{"make|gmake", "abbrev", "-C,--directory=:chdir -f,--file,--makefile=:read -n,--dry-run,--just-print,--recon -B,--always-make -k,--keep-going -s,--silent", "mention"},

	{"go", "whole inherit", "-C=:chdir", "sub"},
	{"go *", "whole", "-o=:write -run= -bench= -tags= -count= -timeout= -coverprofile=:write -ldflags= -gcflags=", "mention"},
	{"go env", "whole", "-w -u", "text"},
	{"gofmt|goimports|gofumpt", "whole", "-w:inplace -r= -local= -cpuprofile=:write", "read"},

	{"npm", "inherit abbrev", `-g,--global -w,--workspace= -C,--prefix=:chdir --registry= --userconfig=:read --loglevel= --cache= --tag= --otp=
		-f,--force -s,--silent -D,--save-dev -y,--yes --dry-run`, "sub"},
	{"npm install|npm i|npm add|npm in|npm ins|npm inst|npm isntall", "abbrev", "", "text"},
	{"npm uninstall|npm remove|npm rm|npm r|npm un|npm unlink", "abbrev", "", "text"},
	{"npm publish|npm pu|npm pub|npm publ|npm publi|npm publis", "abbrev", "--access=", "text"},
	{"npm run|npm run-script|npm rum|npm urn", "abbrev", "", "mention"},
	{"npm test|npm t|npm tst", "abbrev", "", "mention"},
	{"pnpm", "inherit", "-g,--global -F,--filter= -C,--dir=:chdir -r,--recursive --registry=", "sub"},
	{"yarn|bun", "inherit", "-g,--global --cwd=:chdir --registry=", "sub"},
	{"pnpm install|pnpm i", "", "", "mention"},
	{"pip|pip3", "inherit abbrev", "-i,--index-url= -r,--requirement=:read --python= --proxy= --cache-dir= -U,--upgrade -q,--quiet -y,--yes", "sub"},
	{"uv|poetry", "inherit", "--directory=:chdir --project= -p,--python= -q,--quiet", "sub"},
	{"cargo", "inherit", "-C=:chdir -Z= --config= --color= --manifest-path=:mention -p,--package= -q,--quiet -v,--verbose -r,--release", "sub"},

	{"runok", "inherit", "-c,--config=:read", "sub"},
	{"runok *judge|runok check|runok explain", "stops", "--output-format= --input-format=", "text"},
}
