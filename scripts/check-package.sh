#!/usr/bin/env bash
# Packages the workspace, then runs the README's program and the three shapes of docs/language.md
# in fresh packages: one on the .crate files, and one on a git URL.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR="$work/target" CARGO_PROFILE_DEV_DEBUG=false

# Prints a Markdown file's Rust block with this number.
block() {
    awk -v wanted="$2" '/^```/ { inside = $0 == "```rust" && ++count == wanted; next } inside' "$root/$1"
}

# Makes a package from a name, an edition, what it calls the library and the rest of its manifest.
run_fresh() {
    mkdir -p "$work/$1/src/bin"
    cd "$work/$1"
    printf '[package]\nname = "%s"\nedition = "%s"\n\n%s\n' "$1" "$2" "$4" > Cargo.toml
    cp "$root/Cargo.lock" .
    block README.md 1 > src/bin/readme.rs
    for shape in 1 2 3; do
        { echo 'fn main() {'; block docs/language.md $shape; echo '}'; } > src/bin/shape$shape.rs
    done
    for program in readme shape1 shape2 shape3; do
        { echo '#![deny(warnings)]'; sed "s/minimax::/$3::/" src/bin/$program.rs; } > renamed.rs
        mv renamed.rs src/bin/$program.rs
        cargo run --quiet --bin $program
    done
}

# The first fresh package builds them, which is all that verifying would do.
cargo package --manifest-path "$root/Cargo.toml" --workspace --exclude generators --allow-dirty --no-verify --quiet
patches=
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$crate" -C "$work"
    folder=$(basename "$crate" .crate)
    patches+="${folder%-*} = { path = \"$work/$folder\" }"$'\n'
done

run_fresh from-crates 2024 minimax "[dependencies]
minimax-opt = \"*\"

[patch.crates-io]
$patches"

# A repository of its own has the uncommitted work too, and works from a shallow clone.
git init --quiet "$work/repository"
export GIT_DIR="$work/repository/.git"
git --work-tree "$root" add --all
git -c user.name=check -c user.email=check@localhost commit --quiet --message "The working tree"
unset GIT_DIR
run_fresh from-git 2021 worst_case "[dependencies]
worst_case = { package = \"minimax-opt\", git = \"file://$work/repository\" }"
echo "Both packages ran all four programs."
