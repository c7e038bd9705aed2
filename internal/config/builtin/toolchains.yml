# Java, Ruby, PHP, .NET, Swift, Dart and Elixir.
extends: [builtin:tasks]

rules:
  - allow: 'java|javac|kotlinc|mvn|gradle|sbt|bundle|rspec|rubocop|php|composer|phpunit|dotnet|swift|dart|flutter|mix *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'mvn -q -P release install'
      - allow: 'bundle exec rspec'
      - allow: 'dotnet publish -c Release'
      - ask: 'mvn deploy'
      - ask: 'bundle exec rails db:drop'
      - ask: 'php artisan migrate:fresh'
  - allow: >-
      "mvn|*/mvnw dependency:*"|"gradle|*/gradlew dependencies"|"bundle|composer install|update|add|require|remove|lock|outdated|create-project"|"dotnet restore|add"|"dotnet tool restore"|"swift package resolve|update"|"dart|flutter pub get|add|remove|upgrade|outdated"|"mix deps.get|deps.update" *
    guard: installs
    sandbox: install
    tests:
      - allow: 'bundle install && ./mvnw dependency:go-offline && flutter pub get'

  - ask: '"composer global|self-update"|"dotnet tool|workload * -g|--global"|"dotnet workload|dev-certs"|"dart|flutter pub global"|"flutter upgrade|run" *'
    message: This changes programs or settings for all projects, or drives a device
    tests:
      - ask: 'dotnet tool install -g dotnet-ef'
  - ask: '"gem push|yank|owner"|"dotnet nuget push|delete"|"dart|flutter pub publish"|"swift package-registry publish" *'
    message: This publishes a package
    tests:
      - ask: 'dotnet nuget push app.nupkg'
  - ask: 'dotnet ef database drop *'
    message: This removes a database
    tests:
      - ask: 'dotnet ef database drop --force'
  - ask: 'swift build|test|run|package !--disable-sandbox *'
    when: 'os == "macos"'
    message: SwiftPM's own sandbox can't start inside another; add --disable-sandbox to run it confined
