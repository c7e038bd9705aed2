package toolspec

var toolsDev = [...]toolRow{
	{"source|.", "stops", "", "read mention"},
	{"bash|sh|zsh|dash", "stops", "-c:script -o= -O=", "read mention"},
	{"python|python3", "stops", "-c=:script -m=:script -W= -X=", "read mention"},
	{"node", "stops", "-e,--eval=:script -p,--print=:script -r,--require=", "read mention"},
	{"java|gcc|g++|cc|clang|openssl|ffmpeg|xcodebuild|golangci-lint|staticcheck", "whole", "", "mention"},
	{"make|gmake", "abbrev", "-C,--directory=:chdir -f,--file,--makefile=:read -n,--dry-run -B,--always-make -k,--keep-going -s,--silent", "mention"},

	{"go", "whole inherit", "-C=:chdir", "sub"},
	{"go *", "whole", "-o=:write -run= -bench= -tags= -count= -timeout= -coverprofile=:write -ldflags= -gcflags=", "mention"},
	{"go env", "whole", "-w -u", "text"},
	{"gofmt|goimports|gofumpt", "whole", "-w:inplace -r= -local= -cpuprofile=:write", "read"},

	{"npm", "inherit abbrev", `-g,--global -w,--workspace= -C,--prefix=:chdir --registry= --userconfig=:read --loglevel= --cache= --tag= --otp=
		-f,--force -s,--silent -D,--save-dev -y,--yes`, "sub"},
	{"npm install|npm i|npm add|npm in|npm ins|npm inst|npm isntall", "abbrev", "", "text"},
	{"npm uninstall|npm remove|npm rm|npm r|npm un|npm unlink", "abbrev", "", "text"},
	{"npm publish|npm pu|npm pub|npm publ|npm publi|npm publis", "abbrev", "--access=", "text"},
	{"npm run|npm run-script|npm rum|npm urn", "abbrev", "", "mention"},
	{"npm test|npm t|npm tst", "abbrev", "", "mention"},
	{"pnpm", "inherit", "-g,--global -F,--filter= -C,--dir=:chdir -r,--recursive --registry=", "sub"},
	{"yarn|bun", "inherit", "-g,--global --cwd=:chdir --registry=", "sub"},
	{"pip|pip3", "inherit abbrev", "-i,--index-url= -r,--requirement=:read --python= --proxy= --cache-dir= -U,--upgrade -q,--quiet -y,--yes", "sub"},
	{"uv|poetry", "inherit", "--directory=:chdir --project= -p,--python= -q,--quiet", "sub"},
	{"cargo", "inherit", "-C=:chdir -Z= --config= --color= --manifest-path=:mention -p,--package= -q,--quiet -v,--verbose -r,--release", "sub"},

	{"docker|podman", "", `-H,--host=:exec -c,--context= --config=:exec -l,--log-level= --tlscacert= --tlscert= --tlskey= -D,--debug
		--url=:exec --runtime=:exec --conmon=:exec --module=:exec --hooks-dir=:exec --root=:exec`, "sub"},
	{"docker *", "", "-f,--force -a,--all --runtime=:exec --conmon=:exec --module=:exec --url=:exec", "mention"},
	{"docker run|docker create", "", "-v,--volume= -e,--env= -p,--publish= -w,--workdir= -u,--user= --name= -i,--interactive -t,--tty -d,--detach", "mention"},
	{"docker compose", "inherit", "-f,--file=:read -p,--project-name= --profile= --env-file=:read --project-directory=", "sub"},
	{"kubectl|oc", "inherit", `-n,--namespace= --context= --cluster= --user= --kubeconfig=:exec -s,--server=:exec --token= --as= --as-group=
		--request-timeout= --cache-dir=:write --kuberc=:exec --insecure-skip-tls-verify:exec -v,--v= -o,--output= -l,--selector= -c,--container= -A,--all-namespaces --profile-output=:write`, "sub"},
	{"helm", "inherit", "-n,--namespace= --kube-context= --kubeconfig=:exec --kube-apiserver=:exec --post-renderer=:exec -f,--values=:read", "sub"},
	{"helm uninstall|helm delete|helm del|helm un", "", "", "text"},
	{"terraform|tofu", "whole inherit", "-chdir=?:chdir -var= -var-file=:read -target=", "sub"},
	{"aws", "inherit abbrev", "--profile= --region= --output= --query= --endpoint-url=:exec --ca-bundle= --color= --cli-read-timeout= --cli-connect-timeout=", "sub"},
	{"gcloud", "inherit", "--project= --account= --configuration= --format= --filter= --zone= --region= --verbosity= -q,--quiet --flags-file=:exec", "sub"},
	{"az", "inherit", "--subscription= -g,--resource-group= -n,--name= -o,--output= --query=", "sub"},
	{"systemctl", "inherit abbrev", "-H,--host= -M,--machine= -t,--type= -p,--property= --user", "sub"},

	{"runok", "inherit", "-c,--config=:read", "sub"},
	{"runok *judge|runok check|runok explain", "stops", "--output-format= --input-format=", "text"},
}
