package toolspec

// toolsRemote are the clients of servers. An option that sends a request, or a
// login, to another place than the operands say has the role "exec".
var toolsRemote = [...]toolRow{
	{"curl", "abbrev", `-X,--request= -H,--header=:embeds -d,--data=:embeds --data-raw= --data-binary=:embeds --data-urlencode=:embeds
		--data-ascii=:embeds --json=:embeds --url-query=:embeds -F,--form=:embeds --form-string= -T,--upload-file=:read -b,--cookie=:mention
		-w,--write-out=:embeds -z,--time-cond=:list
		-o,--output=:write --output-dir=:write -O,--remote-name -D,--dump-header=:write -c,--cookie-jar=:write --trace=:write --trace-ascii=:write
		--stderr=:write --libcurl=:write --etag-save=:write --etag-compare=:read --alt-svc=:exec --hsts=:write
		--cacert=:mention --capath=:mention -E,--cert=:mention --key=:read --crlfile=:read --pinnedpubkey=:mention --pubkey=:read
		--proxy-cacert=:mention --proxy-capath=:mention --proxy-crlfile=:read --proxy-header=:embeds --ftp-alternative-to-user=:exec
		--netrc-file=:read -n,--netrc:indirect --netrc-optional:indirect --random-file=:read --egd-file=:exec --engine=:exec
		-K,--config=:exec --variable=:exec --url=:exec -x,--proxy=:exec --preproxy=:exec --proxy1.0=:exec --socks4=:exec --socks4a=:exec
		--socks5=:exec --socks5-hostname=:exec --resolve=:exec --connect-to=:exec --unix-socket=:exec --abstract-unix-socket=:exec
		--doh-url=:exec --dns-servers=:exec --ipfs-gateway=:exec -Q,--quote=:exec
		-u,--user= -A,--user-agent= -e,--referer= -m,--max-time= --connect-timeout= --retry= --retry-delay= --retry-max-time= --max-redirs=
		--max-filesize= --limit-rate= --rate= -r,--range= -C,--continue-at= -Y,--speed-limit= -y,--speed-time= --noproxy= --oauth2-bearer=
		--aws-sigv4= --interface= --local-port= --keepalive-time= --parallel-max= --proto= --proto-default= --proto-redir= --request-target=
		--cert-type= --key-type= --pass= --ciphers= --tls-max= -U,--proxy-user= -P,--ftp-port= -t,--telnet-option=
		-k,--insecure -L,--location -s,--silent -S,--show-error -f,--fail -I,--head -i,--include -v,--verbose -G,--get`, "text"},
	{"wget", "abbrev", `-O,--output-document=:write -o,--output-file=:write -a,--append-output=:write -P,--directory-prefix=:write
		--save-cookies=:write --rejected-log=:write --warc-file=:write --warc-tempdir=:write --hsts-file=:write --post-file=:read --body-file=:read
		--load-cookies=:read --certificate=:mention --private-key=:read --ca-certificate=:mention --ca-directory=:list --crl-file=:read
		--pinnedpubkey=:mention --warc-dedup=:read
		-e,--execute=:exec -i,--input-file=:exec -B,--base=:exec --config=:exec --use-askpass=:exec -H,--span-hosts:exec
		-t,--tries= -T,--timeout= -w,--wait= --waitretry= --connect-timeout= --read-timeout= --header= -U,--user-agent= --referer= --method=
		--post-data= --body-data= --user= --password= -l,--level= -A,--accept= -R,--reject= -D,--domains= -I,--include-directories=
		-X,--exclude-directories= -Q,--quota= --limit-rate= --max-redirect= --progress= -n=? -q,--quiet`, "text"},

	{"psql", "abbrev", `-c,--command= -d,--dbname= -f,--file=:read -v,--set,--variable= -L,--log-file=:write -o,--output=:write
		-F,--field-separator= -P,--pset= -R,--record-separator= -T,--table-attr= -h,--host= -p,--port= -U,--username= -l,--list`, "text"},
	{"mysql|mariadb", "abbrev", `-e,--execute= -D,--database= -h,--host= -P,--port= -S,--socket= -u,--user= -p,--password=? --protocol=
		--default-character-set= --init-command=:exec --pager=?:exec --tee=:write --plugin-dir=:exec --defaults-file=:exec
		--defaults-extra-file=:exec --login-path=:exec`, "text"},
	{"redis-cli|valkey-cli", "whole closes", "-h= -p= -s= -a= -u= -n= -r= -i= -d= -t= --user= --pass= --pattern= --eval=:exec --rdb=:write", "text"},

	{"gh|glab", "inherit", "-R,--repo=:repository -q,--jq=:jq --json= -t,--template= -w,--web:exec", "sub"},
	{"gh *", "", `-b,--body= -F,--body-file=:mention --title= -L,--limit= -S,--search= -s,--state= --branch= --color= -i,--interval= -j,--job=
		--attempt= --exclude= --worktree=:mention`, "repository"},
	{"gh search", "", "-L,--limit=", "text"},
	{"gh api", "", "-X,--method= -f,--raw-field= -F,--field=:embeds --input=:mention -H,--header= -p,--preview= --hostname=:exec --cache= --paginate -i,--include", "text"},
	{"gh auth", "", "-t,--show-token -h,--hostname=", "text"},

	{"docker|podman", "", `-H,--host=:exec -c,--context= --config=:exec -l,--log-level= --tlscacert=:mention --tlscert=:mention --tlskey=:mention
		-D,--debug --url=:exec --runtime=:exec --conmon=:exec --module=:exec --hooks-dir=:exec --root=:exec`, "sub"},
	{"docker *", "", "-f,--force -a,--all --runtime=:exec --conmon=:exec --module=:exec --url=:exec", "mention"},
	{"docker *lists|docker ps|docker images", "", `-f,--filter= --format= -n,--last= -a,--all --runtime=:exec --conmon=:exec --module=:exec
		--url=:exec`, "mention"},
	{"docker logs", "", "-f,--follow --since= --until= -n,--tail= --runtime=:exec --conmon=:exec --module=:exec --url=:exec", "mention"},
	{"docker run|docker create", "", "-v,--volume= -e,--env= -p,--publish= -w,--workdir= -u,--user= --name= -i,--interactive -t,--tty -d,--detach", "mention"},
	{"docker compose", "inherit", "-f,--file=:read -p,--project-name= --profile= --env-file=:load --project-directory=", "sub"},
	{"docker compose logs", "", "-f,--follow --since= --until= -n,--tail=", "mention"},
	{"kubectl|oc", "inherit", `-n,--namespace= --context= --cluster= --user= --kubeconfig=:exec -s,--server=:exec --token= --as= --as-group=
		--as-uid= --request-timeout= --cache-dir=:write --kuberc=:exec --insecure-skip-tls-verify:exec --certificate-authority=:exec
		--client-key=:read --client-certificate=:read --tls-server-name= --log-file=:write --profile-output=:write -v,--v= -o,--output=:embeds
		--template=:mention -l,--selector= -c,--container= -A,--all-namespaces --dry-run=? --field-selector=`, "sub"},
	{"kubectl *objects|kubectl get|kubectl describe", "", `-f,--filename=:mention -k,--kustomize=:mention --raw= --chunk-size= -L,--label-columns=
		--sort-by= --subresource=`, "mention"},
	{"kubectl logs", "", "--limit-bytes= --max-log-requests= --pod-running-timeout= --since= --since-time= --tail=", "mention"},
	{"helm", "inherit", `-n,--namespace= --kube-context= --kubeconfig=:exec --kube-apiserver=:exec --kube-ca-file=:exec --post-renderer=:exec
		--kube-insecure-skip-tls-verify:exec -f,--values=:read --burst-limit= --qps= --color,--colour= --content-cache=:write --kube-as-group=
		--kube-as-user= --kube-tls-server-name= --kube-token= --registry-config=:read --repository-cache=:write --repository-config=:read`, "sub"},
	{"helm list|helm ls", "", "-f,--filter= -m,--max= --offset= -o,--output= -l,--selector= --time-format=", "text"},
	{"helm uninstall|helm delete|helm del|helm un", "", "", "text"},
	{"terraform|tofu", "whole inherit", "-chdir=?:chdir -var= -var-file=:read -target=", "sub"},
	{"aws", "inherit abbrev", `--profile= --region= --output= --query= --endpoint-url=:exec --ca-bundle=:exec --no-verify-ssl:exec --debug:exec
		--color= --cli-read-timeout= --cli-connect-timeout=`, "sub"},
	{"gcloud", "inherit", `--project= --account= --configuration= --format= --filter= --zone= --region= --verbosity= -q,--quiet --flags-file=:exec
		--access-token-file=:read --log-http:exec`, "sub"},
	{"az", "inherit", "--subscription= -g,--resource-group= -n,--name= -o,--output= --query=:embeds", "sub"},
	{"systemctl", "inherit abbrev", "-H,--host=:exec -M,--machine= -t,--type= -p,--property= --user", "sub"},
}
