# From the top of the repository:  docker build -f deploy/Dockerfile -t sovsmm:local .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-X github.com/sovsmm/sovsmm/internal/cli.version=$VERSION" -o /sovsmm ./cmd/sovsmm

FROM scratch
COPY --from=build /sovsmm /sovsmm
USER 65532:65532
ENTRYPOINT ["/sovsmm"]
