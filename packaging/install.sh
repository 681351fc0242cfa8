#!/usr/bin/env bash
# Puts the program into the folder $1: the released one for this runner, or else one built from this checkout.
set -euo pipefail
folder=$1
checkout=$(dirname "$0")/..

runtime() {
    case ${RUNNER_OS:-} in
        Linux) printf linux ;;
        macOS) printf osx ;;
        Windows) printf win ;;
    esac
    printf -- '-%s' "${RUNNER_ARCH:-}" | tr '[:upper:]' '[:lower:]'
}

sha256() {
    if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -d' ' -f1
}

download() {
    local version release archive file expected
    version=$(sed -n '/^version = /{s/^version = "\(.*\)".*/\1/p;q;}' "$checkout/Cargo.toml")
    release=$GITHUB_SERVER_URL/$DLLCOMPAT_REPOSITORY/releases/download/v$version
    archive=dllcompat-$(runtime).zip
    for file in "$archive" SHA256SUMS; do
        curl --fail --silent --show-error --location --retry 2 --max-time 120 --output "$folder/$file" "$release/$file" || return
    done

    expected=$(awk -v name="$archive" '$2 == name { print $1 }' "$folder/SHA256SUMS")
    if [ "$(sha256 <"$folder/$archive")" != "$expected" ]; then
        echo "::warning title=dllcompat was not downloaded::$archive does not match its checksum."
        return 1
    fi
    unzip -q -o "$folder/$archive" -d "$folder/bin"
}

mkdir -p "$folder"
# An action that is used by its path has no repository.
if [ -z "$DLLCOMPAT_REPOSITORY" ] || ! download; then
    echo "dllcompat: there is no released program to use, so it is built. That takes a few minutes."
    cargo install --quiet --locked --force --path "$checkout" --root "$folder"
fi
