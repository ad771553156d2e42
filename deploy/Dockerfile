# From the top of the repository:  docker build -f deploy/Dockerfile -t sovsmm:local .
# For an external model, add Debian's packages with --build-arg PACKAGES='python3 python3-numpy', or start
# from an image that has the language with --build-arg BASE=julia:1.11.
ARG BUILDER=golang:1.26
ARG BASE=debian:bookworm-slim

FROM $BUILDER AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-X github.com/sovsmm/sovsmm/internal/cli.version=$VERSION" -o /sovsmm ./cmd/sovsmm

# The base has a shell for the manifests, and tar for `kubectl cp`.
FROM $BASE
ARG PACKAGES=
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update -q && apt-get install -qy --no-install-recommends $PACKAGES && rm -rf /var/lib/apt/lists/*; \
    fi && ln -s /sovsmm /usr/local/bin/sovsmm
COPY --from=build /sovsmm /sovsmm
ENV HOME=/tmp
USER 65532:65532
ENTRYPOINT ["/sovsmm"]
