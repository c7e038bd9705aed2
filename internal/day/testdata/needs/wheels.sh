# Makes a Python package index of Debian's packages.
rm -rf debs www/simple
mkdir -p debs www/simple
cd debs
apt-get download python3-{django,asgiref,sqlparse,tz,psycopg2,dotenv,setuptools,pkg-resources,wheel} \
	python3-{flask,werkzeug,jinja2,itsdangerous,click,markupsafe,pytest,pytest-django,attr,iniconfig,packaging,pluggy}
for deb in *.deb; do dpkg -x "$deb" "${deb%%_*}" && dpkg -f "$deb" Depends >"${deb%%_*}/depends"; done
cp -r python3-pkg-resources/. python3-setuptools
rm -r python3-pkg-resources

/usr/bin/python3 - <<'PY'
import importlib.metadata, pathlib, re, zipfile

sites = {site.parts[0]: site for site in pathlib.Path().glob("*/usr/lib/python3/dist-packages")}
dists = {deb: next(iter(importlib.metadata.distributions(path=[str(site)]))) for deb, site in sites.items()}
for deb, site in sites.items():
    dist = dists[deb]
    name = re.sub(r"[-_.]+", "-", dist.name).lower()
    stem = f"{name.replace('-', '_')}-{dist.version}"
    info = f"{stem}.dist-info"
    files = {str(f.relative_to(site)): f.read_bytes() for f in site.rglob("*") if f.is_file() and "-info" not in str(f)}
    # Debian moves a package's requirements into its own metadata.
    needed = re.findall(r"python3-[\w-]+", pathlib.Path(deb, "depends").read_text())
    requires = "".join(f"Requires-Dist: {dists[other].name}\n" for other in sorted(set(needed) & set(dists)))
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: {dist.name}\nVersion: {dist.version}\n{requires}"
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\nGenerator: day\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{info}/entry_points.txt"] = dist.read_text("entry_points.txt") or ""
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    folder, wheel = pathlib.Path("../www/simple", name), f"{stem}-py3-none-any.whl"
    folder.mkdir()
    (folder / "index.html").write_text(f'<!DOCTYPE html><a href="{wheel}">{wheel}</a>\n')
    with zipfile.ZipFile(folder / wheel, "w") as archive:
        for path, data in files.items():
            archive.writestr(path, data)
PY
