# Docker, Podman, Kubernetes and Helm. A container runs outside any sandbox, so
# only looking is allowed.
extends: [builtin:presets]

rules:
  - allow: 'docker|podman ps|images|logs|top|port|stats|history|version|info *'
    guard: files
    tests:
      - allow: 'docker ps -a'
      - ask: 'docker -H ssh://build.example.com ps'
  - allow: 'docker|podman container|image|volume|network|compose ls|ps|logs *'
    guard: files
    tests:
      - allow: 'docker compose logs web'
  - ask: 'docker|podman run|exec|start|build|create *'
    message: A container runs outside the sandbox
    tests:
      - ask: 'docker run --rm -v /:/host alpine'
  - ask: 'docker|podman push|login|rm|rmi|kill *'
    message: This publishes or removes containers or images
    tests:
      - ask: 'docker push registry.example.com/app'
  - ask: 'docker|podman system|container|image|volume|network|compose prune|rm|down|push *'
    message: This publishes or removes containers, images or their data
    tests:
      - ask: 'docker system prune -af'

  - allow: 'kubectl|oc get|describe|logs|top|events|explain|api-resources|version|cluster-info !--raw|-f|--filename|-k|--kustomize|--output-directory *'
    guard: files
    tests:
      - allow: 'kubectl -n web get pods -o wide'
      - ask: 'kubectl --kubeconfig ./other get pods'
      - ask: 'KUBECONFIG=./other kubectl get pods'
      - ask: 'kubectl get --raw /api/v1/secrets'
  - allow: 'kubectl|oc config current-context|get-contexts *'
    guard: files
    tests:
      - allow: 'kubectl config current-context'
  - ask: 'kubectl|oc get * *secret*|*Secret*|*SECRET* *'
    message: This prints the cluster's secrets
    tests:
      - ask: 'kubectl get pods,secrets -o yaml'
  - ask: 'kubectl|oc apply|create|delete|edit|patch|replace|scale|drain|exec|cp|run *'
    message: &changes This changes a cluster
    tests:
      - ask: 'kubectl delete namespace web'

  - allow: 'helm list|ls|history|version *'
    guard: files
    tests:
      - allow: 'helm list -A'
  - allow: 'helm lint|template *'
    guard: files
    sandbox: build
    tests:
      - allow: 'helm template ./chart'
  - ask: 'helm install|upgrade|uninstall|rollback|push *'
    message: *changes
    tests:
      - ask: 'helm del web'
