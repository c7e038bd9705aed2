# Installs the package managers, and makes a registry of what npm installs.
rm -rf npm www/npm
mkdir -p npm www/npm/-
cd npm
echo '{}' >package.json
npm install --no-audit --no-fund pnpm@10 yarn@1 bun@1 \
	vite@8 vitest@4 typescript@5 prettier@3 husky@9 lint-staged@15 playwright-core@1 ms@2 semver@7 esbuild@0.27
ln -sf ../npm/node_modules/.bin/{pnpm,yarn,bun,bunx} ../bin

node - <<'JS'
const fs = require('fs'), path = require('path'), crypto = require('crypto'), {execFileSync} = require('child_process')
const listings = {}
for (const dir of Object.keys(require('./package-lock.json').packages)) {
  if (!dir || /\/@?(bun|oven)\b/.test(dir) || !fs.existsSync(dir)) continue
  const manifest = JSON.parse(fs.readFileSync(`${dir}/package.json`)), {name, version} = manifest
  const file = `${name.replace('/', '-')}-${version}.tgz`
  execFileSync('tar', ['-C', dir, '--anchored', '--exclude=./node_modules', '--hard-dereference',
    '--transform=s,^\\.,package,', '-czf', `../www/npm/-/${file}`, '.'])
  const hash = (kind, as) => crypto.createHash(kind).update(fs.readFileSync(`../www/npm/-/${file}`)).digest(as)
  // Other platforms' binaries are not here.
  for (const optional in manifest.optionalDependencies) {
    if (!fs.existsSync(`node_modules/${optional}`)) delete manifest.optionalDependencies[optional]
  }
  const listing = listings[name] ??= {name, 'dist-tags': {latest: version}, versions: {}, time: {}}
  listing.time[version] = '2020-01-01T00:00:00Z'
  listing.versions[version] = {...manifest, dist: {
    tarball: `http://localhost:4873/npm/-/${file}`, shasum: hash('sha1', 'hex'), integrity: `sha512-${hash('sha512', 'base64')}`,
  }}
}
for (const name in listings) {
  fs.mkdirSync(path.dirname(`../www/npm/${name}`), {recursive: true})
  fs.writeFileSync(`../www/npm/${name}`, JSON.stringify(listings[name]))
}
JS
