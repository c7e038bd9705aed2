# Cloud accounts. Listing is allowed. "get" is not: it often returns a secret.
extends: [builtin:presets]

rules:
  - allow: 'aws ** describe-*|list-* *'
    guard: cloud
    tests:
      - allow: 'aws --region eu-west-1 ec2 describe-instances'
      - ask: 'PYTHONPATH=. aws ec2 describe-instances'
      - ask: 'aws secretsmanager get-secret-value --secret-id db'
      - ask: 'aws --endpoint-url https://elsewhere.example.com ec2 describe-instances'
  - allow: '"aws s3 ls"|"aws sts get-caller-identity"|"aws --version" *'
    guard: cloud
    tests:
      - allow: 'aws s3 ls s3://bucket'
  - ask: 'aws ** create-*|delete-*|put-*|update-*|modify-*|terminate-*|run-*|stop-*|rm|rb|mv|cp|sync|deploy *'
    message: &changes This changes a cloud account
    tests:
      - ask: 'aws s3 rm s3://bucket --recursive'

  - allow: 'gcloud projects|config|auth|services|functions list *'
    guard: cloud
    tests:
      - allow: 'gcloud config list'
      - ask: 'gcloud auth print-access-token'
  - allow: 'gcloud compute|container|run|sql|storage instances|disks|networks|zones|clusters|services|buckets list *'
    guard: cloud
    tests:
      - allow: 'gcloud compute instances list'
  - allow: 'az account|group|vm|aks|acr|webapp|resource list|show *'
    guard: cloud
    tests:
      - allow: 'az group list -o table'
  - ask: 'gcloud|az * create|delete|update|deploy|stop *'
    message: *changes
    tests:
      - ask: 'gcloud compute instances delete web'
      - ask: 'az group delete -n web'

  - allow: 'terraform|tofu fmt|validate|version *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'terraform fmt -recursive'
      - ask: 'terraform plan'
  - ask: 'terraform|tofu|terragrunt|pulumi|cdk apply|destroy|import|state|taint|up|deploy *'
    message: *changes
    tests:
      - ask: 'terraform -chdir=prod destroy'
  - allow: '"wrangler dev|types"|"cdk synth"|"sam build|validate"|"goreleaser check|build"|"netlify build" !--remote *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'wrangler dev'
  - ask: >-
      aws|awscli|gcloud|gsutil|bq|az|oci|hcloud|linode-cli|s3cmd|terraform|tofu|terragrunt|pulumi|cdk|cdktf|sam|serverless|sls|sst|packer|ansible|ansible-playbook|ansible-galaxy|ansible-pull|vercel|netlify|netlify-cli|wrangler|fly|heroku|railway|render|firebase|firebase-tools|supabase|convex|amplify|eas|eas-cli|kamal|cap|fastlane|stripe|sentry-cli|surge|gh-pages|goreleaser|np|hf|huggingface-cli|modal|wandb|vault|nomad|consul *
    fallback: true
    unless: only-help
    message: This works with an account on another machine
    guard: unsandboxed
    tests:
      - ask: 'vercel --prod'
