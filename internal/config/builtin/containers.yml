# Docker, Podman, Kubernetes and Helm. A container runs outside any sandbox, so
# only looking is allowed.
extends: [builtin:presets]

rules:
  - allow: 'docker ps|images|logs|top|port|stats|history|version|info *'
    guard: containers
    tests:
      - allow: 'docker ps -a'
      - ask: 'docker -H ssh://build.example.com ps'
  - allow: 'docker container|image|volume|network|compose|context ls|ps|logs|config *'
    guard: containers
    tests:
      - allow: 'docker compose logs web'
  # Rootless Podman sets up namespaces of its own.
  - allow: '"podman ps|images|logs|top|port|stats|history|version|info"|"podman container|image|volume|network ls|ps|logs" *'
    guard: unsandboxed
    tests:
      - allow: 'podman ps'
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
    guard: cloud
    tests:
      - allow: 'kubectl -n web get pods -o wide'
      - ask: 'kubectl --kubeconfig ./other get pods'
      - ask: 'KUBECONFIG=./other kubectl get pods'
      - ask: 'kubectl get --raw /api/v1/secrets'
  - allow: 'kubectl|oc config current-context|get-contexts *'
    guard: cloud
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
    guard: cloud
    tests:
      - allow: 'helm list -A'
  - allow: 'helm lint|template *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'helm template ./chart'
  - ask: 'helm install|upgrade|uninstall|rollback|push *'
    message: *changes
    tests:
      - ask: 'helm del web'

  - ask: 'docker|docker-compose|podman|podman-compose|buildah|skopeo|crane|colima|orb|vagrant|multipass|kind|k3d|minikube|act|devcontainer|tilt|skaffold|kubectl|oc|kubectx|kubens|helm|helmfile|flux|argocd|k9s|stern *'
    fallback: true
    unless: only-help
    message: This works with containers or a cluster, outside the sandbox
    guard: unsandboxed
    tests:
      - ask: 'docker compose up -d'
