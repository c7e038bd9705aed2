# Serves Debian's Maven repository.
mkdir -p www
ln -sfn /usr/share/maven-repo www/maven
