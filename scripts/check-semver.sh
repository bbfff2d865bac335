#!/usr/bin/env bash
# Checks that the public API of the released library crates is still there. It does not see changes of behaviour: the
# fixtures of released files do that. Needs `cargo install --locked cargo-semver-checks`, and the repository's history.
set -euo pipefail
cd "$(dirname "$0")/.."

release=5100ae5
crates=(ibse-kernel ibse-geom ibse-spectral ibse-core ibse-time ibse ibse-formula ibse-problem ibse-output)

if ! cargo semver-checks --version >/dev/null 2>&1; then
    echo "cargo-semver-checks is missing: run \`cargo install --locked cargo-semver-checks\`" >&2
    exit 2
fi
# Additions are allowed and removals are not, whatever the version numbers say.
cargo semver-checks --baseline-rev "$release" --release-type minor "${crates[@]/#/--package=}" "$@"
