#!/usr/bin/env bash
# Builds the image with buildah, and runs a study inside it. docs/image.md describes it.
set -euo pipefail
cd "$(dirname "$0")/../.."

image=${IMAGE:-localhost/adequa}
stand_in=localhost/adequa-stand-in
# These two need no container engine, no overlay file system and no namespaces.
export BUILDAH_ISOLATION=${BUILDAH_ISOLATION:-chroot}
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs}

scratch=$(mktemp -d)
containers=()
clean_up() {
    if ((${#containers[@]})); then
        buildah rm "${containers[@]}" >/dev/null
    fi
    rm -rf --one-file-system "$scratch"
}
trap clean_up EXIT

make_stand_in() {
    debootstrap --variant=minbase --include=python3-venv,python-is-python3 bookworm "$scratch/root" >/dev/null
    rm -f "$scratch"/root/var/cache/apt/archives/*.deb
    containers+=("$(buildah from scratch)")
    buildah add --quiet "${containers[-1]}" "$scratch/root" /
    buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "${containers[-1]}"
    buildah commit --quiet "${containers[-1]}" "$stand_in"
}

options=()
case "${1:-}" in
"") ;;
--stand-in)
    buildah inspect --type image "$stand_in" >/dev/null 2>&1 || make_stand_in
    "${PYTHON:-python3}" -m pip wheel --quiet --no-deps --wheel-dir "$scratch/wheels" -r deploy/image/constraints.txt
    options=(--pull-never --build-arg "BASE=$stand_in" --volume "$scratch/wheels:/wheels:ro")
    options+=(--build-arg PIP_NO_INDEX=1 --build-arg PIP_FIND_LINKS=/wheels)
    ;;
*)
    echo "Usage: $0 [--stand-in]" >&2
    exit 2
    ;;
esac

buildah build "${options[@]}" --tag "$image" .

containers+=("$(buildah from --pull-never "$image")")
buildah run "${containers[-1]}" -- adequa run rts79 --cov 0.05 --load peak --workers 1 2>&1 | tee "$scratch/study"
if grep -q "Compiling the engine" "$scratch/study"; then
    echo "The image did not find its compiled engine." >&2
    exit 1
fi
echo "Built $image, and ran a study inside it."
