# Cloud accounts. Listing is allowed. "get" is not: it often returns a secret.
extends: [builtin:presets]

rules:
  - allow: 'aws ** describe-*|list-* *'
    guard: files
    tests:
      - allow: 'aws --region eu-west-1 ec2 describe-instances'
      - ask: 'PYTHONPATH=. aws ec2 describe-instances'
      - ask: 'aws secretsmanager get-secret-value --secret-id db'
      - ask: 'aws --endpoint-url https://elsewhere.example.com ec2 describe-instances'
  - allow: '"aws s3 ls"|"aws sts get-caller-identity"|"aws --version" *'
    guard: files
    tests:
      - allow: 'aws s3 ls s3://bucket'
  - ask: 'aws ** create-*|delete-*|put-*|update-*|modify-*|terminate-*|run-*|stop-*|rm|rb|mv|cp|sync|deploy *'
    message: &changes This changes a cloud account
    tests:
      - ask: 'aws s3 rm s3://bucket --recursive'

  - allow: 'gcloud projects|config|auth|services|functions list *'
    guard: files
    tests:
      - allow: 'gcloud config list'
      - ask: 'gcloud auth print-access-token'
  - allow: 'gcloud compute|container|run|sql|storage instances|disks|networks|zones|clusters|services|buckets list *'
    guard: files
    tests:
      - allow: 'gcloud compute instances list'
  - allow: 'az account|group|vm|aks|acr|webapp|resource list|show *'
    guard: files
    tests:
      - allow: 'az group list -o table'
  - ask: 'gcloud|az * create|delete|update|deploy|stop *'
    message: *changes
    tests:
      - ask: 'gcloud compute instances delete web'
      - ask: 'az group delete -n web'

  - allow: 'terraform|tofu fmt|validate|version *'
    guard: files
    sandbox: build
    tests:
      - allow: 'terraform fmt -recursive'
      - ask: 'terraform plan'
  - ask: 'terraform|tofu|terragrunt|pulumi|cdk apply|destroy|import|state|taint|up|deploy *'
    message: *changes
    tests:
      - ask: 'terraform -chdir=prod destroy'
