# Copy to .github/workflows/package.yml. The repository needs a build.cake with the #module line, and the
# build.sh and .config/dotnet-tools.json of the example named repository.
name: Package

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  package:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - id: build
        run: ./build.sh --target=Package
      # A run step has no token for uploads, so the module writes the summary and leaves the upload to this step.
      - if: steps.build.outputs.uploaded == 'false'
        uses: actions/upload-artifact@v5
        with:
          name: ${{ steps.build.outputs.artifact-name }}
          path: ${{ join(fromJSON(steps.build.outputs.artifacts), fromJSON('"\n"')) }}
          if-no-files-found: error
