# An image whose dependency layers are reused for as long as the dependencies stay the same.
# From the repository's root, after ./build.sh --target=Package:
#   docker build --file recipes/docker/Dockerfile --tag hello artifacts
# For your own application, change BUNDLE and ENTRYPOINT; a web application needs the aspnet image in the second stage.

FROM mcr.microsoft.com/dotnet/runtime:10.0 AS extract
ARG BUNDLE=Hello-1.0.0.executable.run
WORKDIR /build
COPY execbundle-*.executable.run execbundle.run
COPY $BUNDLE app.run
# For a signed bundle, copy its public key in too and add --key.
RUN sh execbundle.run extract app.run layers --layers

FROM mcr.microsoft.com/dotnet/runtime:10.0
WORKDIR /app
COPY --from=extract /build/layers/dependencies/ ./
COPY --from=extract /build/layers/prerelease-dependencies/ ./
COPY --from=extract /build/layers/application/ ./
USER $APP_UID
ENTRYPOINT ["dotnet", "Hello.dll"]
