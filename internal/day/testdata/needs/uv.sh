# Installs uv.
rm -rf uv
micromamba create -q -y -p "$PWD/uv" -c conda-forge uv
ln -sf ../uv/bin/{uv,uvx} bin
