# The server alone, on an empty image. From the top of the repository:
#   docker build -f docker/Dockerfile -t hingerot .

# Debian 12, or something that has its packages. Only the build runs on it.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/install-packages scripts/packages.txt scripts/
RUN scripts/install-packages core server
COPY . .
RUN cmake --preset release -DHINGEROT_BUILD_CLI=OFF \
 && cmake --build build --parallel "$(nproc)" --target hingerot-server hingerot-probe
RUN docker/collect-root /image build/bin/hingerot-server build/bin/hingerot-probe

FROM scratch
LABEL org.opencontainers.image.title="hingerot" \
      org.opencontainers.image.description="Exact discrete image rotation, as a gRPC service"
COPY --from=build /image /
USER 65532:65532
ENV PATH=/usr/bin HINGEROT_LISTEN=0.0.0.0:50051
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/usr/bin/hingerot-probe"]
ENTRYPOINT ["/usr/bin/hingerot-server"]
