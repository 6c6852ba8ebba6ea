# Builds and tests a wheel and a binary for each system. A tag such as v0.2.0 attaches them to a
# draft of a release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          # With the C runtime linked in, the binary needs no redistributable.
          - { runner: windows-latest, target: x86_64-pc-windows-msvc, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      # The oldest Python that the wheel serves.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"

      # No `target-cpu`, here or for the wheel: the vector instructions are chosen at run time.
      - name: Build and try the binary
        env:
          RUSTFLAGS: ${{ matrix.flags }}
          CARGO_PROFILE_RELEASE_STRIP: "true"
          ARCHIVE: dist/viscogap-${{ matrix.target }}
        run: |
          rustup toolchain install 1.95 --profile minimal
          cargo +1.95 install --locked --path . --root installed --target-dir "$RUNNER_TEMP/target"
          installed/bin/viscogap train --example curves
          cp LICENSE README.md installed/bin
          python -c "import os, shutil
          shutil.make_archive(os.environ['ARCHIVE'], 'zip' if os.name == 'nt' else 'gztar', 'installed/bin')"

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --out dist

      - name: Test the wheel
        run: |
          python -m pip install dist/*.whl pandas pyarrow pytest
          python -m pytest

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --title "$GITHUB_REF_NAME" --notes ""
