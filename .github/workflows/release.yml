name: Release
on:
  push:
    tags: ["v*"]

jobs:
  build:
    strategy:
      matrix:
        include:
          - { runtime: linux-x64, os: ubuntu-latest, target: x86_64-unknown-linux-musl }
          - { runtime: linux-arm64, os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { runtime: osx-x64, os: macos-latest, target: x86_64-apple-darwin }
          - { runtime: osx-arm64, os: macos-latest, target: aarch64-apple-darwin }
          - { runtime: win-x64, os: windows-latest, target: x86_64-pc-windows-msvc }
          - { runtime: win-arm64, os: windows-11-arm, target: aarch64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y musl-tools && echo "CC=musl-gcc" >>"$GITHUB_ENV"
      # So that the program needs no Visual C++ redistributable.
      - if: runner.os == 'Windows'
        run: echo "RUSTFLAGS=-C target-feature=+crt-static" >>"$GITHUB_ENV"
      - run: rustup update stable --no-self-update && rustup target add "$TARGET"
      - run: cargo test --locked
      - run: cargo build --locked --profile dist --target "$TARGET"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runtime }}
          path: |
            target/${{ matrix.target }}/dist/dllcompat
            target/${{ matrix.target }}/dist/dllcompat.exe

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/download-artifact@v4
        with:
          path: built
      - name: Write the archives and packages, and try them
        run: |
          chmod +x built/*/dllcompat*
          test "v$(built/linux-x64/dllcompat --version | cut -d' ' -f2)" = "$GITHUB_REF_NAME"
          built/linux-x64/dllcompat man >dllcompat.1
          mkdir dist
          programs=()
          for program in built/*/dllcompat*; do
            runtime=$(basename "$(dirname "$program")")
            programs+=("$runtime=$program")
            zip -j "dist/dllcompat-$runtime.zip" "$program" dllcompat.1 LICENSE
          done
          (cd dist && sha256sum -- *.zip >SHA256SUMS)
          scripts/pack_nuget.py "${programs[@]}" --out dist
          scripts/msbuild_check.py dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
