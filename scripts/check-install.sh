#!/bin/sh
# Usage, from the top of the checkout: check-install.sh PYTHON
# Installs gpumorph as a user would, with no development tools, and renders with it elsewhere.
# The wheel is built from the working tree, by way of the sdist; the git URL gives the last commit.
set -eu
python=$1
checkout=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH

install_and_render() {
    folder=$scratch/$1
    echo "Installing from the $1, and rendering"
    "$python" -m venv --without-pip "$folder/venv"
    "$python" -m pip --python "$folder/venv/bin/python" install --quiet --no-compile \
        --disable-pip-version-check --constraint constraints.txt "$2"
    (
        cd "$folder"
        venv/bin/gpumorph info
        venv/bin/gpumorph demo -o demo.mp4
        venv/bin/python -I "$checkout/scripts/check_installed.py" demo.mp4
    )
}

"$python" -m build --outdir "$scratch/dist" . >"$scratch/build.log" 2>&1 ||
    { cat "$scratch/build.log"; exit 1; }
install_and_render wheel "$scratch"/dist/*.whl
url=$("$python" -c 'import pathlib; print(pathlib.Path.cwd().as_uri())')
install_and_render repository "git+$url@$(git rev-parse HEAD)"
