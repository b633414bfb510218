# A tag such as v0.1.0 builds both cards, and drafts a release that holds them.
# This workflow has been linted with actionlint, and has never run.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  card:
    strategy:
      matrix:
        base: [raspios, debian]
    runs-on: ubuntu-24.04-arm
    timeout-minutes: 60
    container:
      image: debian:trixie
      options: --privileged # the build mounts, and enters a chroot
    steps:
      - name: Install the tools
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates debian-archive-keyring \
            device-tree-compiler dosfstools e2fsprogs gcc genimage git gpg initramfs-tools-core \
            libc6-dev make mmdebstrap mount mtools python3-venv squashfs-tools zstd
          git config --global --add safe.directory "$GITHUB_WORKSPACE"

      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Check that the tag is the package's version
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml

      - if: matrix.base == 'raspios'
        uses: actions/checkout@v4
        with:
          repository: RPi-Distro/pi-gen
          ref: arm64
          path: build/pi-gen
          persist-credentials: false

      - name: Take the address and key of Raspberry Pi's archive from pi-gen
        if: matrix.base == 'raspios'
        env:
          FINGERPRINT: CF8A1AF502A2AA2D763BAE7E82B129927FA3303E
        run: |
          files=build/pi-gen/stage0/00-configure-apt/files
          key=/usr/share/keyrings/raspberrypi-archive-keyring.pgp
          gpg --no-autostart --import "$files/${key##*/}"
          gpg --no-autostart --export "$FINGERPRINT" >"$key"
          echo "RASPI_MIRROR=$(sed -n 's/^URIs: //p' "$files/raspi.sources")" >>"$GITHUB_ENV"

      - run: make image image-check BASE=${{ matrix.base }}

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.base }}
          path: dist/
          compression-level: 0
          if-no-files-found: error

  release:
    needs: card
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true

      - name: Check the sums, and write the catalogue for Raspberry Pi Imager
        run: |
          (cd dist && sha256sum --check ./*.sha256)
          address=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME
          python3 -m board.catalogue "$address" dist/*.img.zst >dist/os_list.json
          cp board/image/icon.svg dist

      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/*
