# The server alone, on an empty image. From the top of the repository:
#   docker build -f docker/Dockerfile -t hingerot .

# The build runs on Debian 12, which also gives the image its C library.
ARG BASE=debian:12-slim
# All else comes from conda-forge, because Debian's gRPC lacks the HTTP/2 security fixes of 2023.
ARG MICROMAMBA=mambaorg/micromamba:2-debian12-slim

FROM ${MICROMAMBA} AS micromamba

FROM ${BASE} AS build
COPY --from=micromamba /bin/micromamba /usr/local/bin/
COPY --from=micromamba /etc/ssl/certs/ca-certificates.crt /tmp/
WORKDIR /source
COPY scripts/environment.yml scripts/with-current scripts/
RUN mkdir -p /etc/ssl/certs && cat /tmp/ca-certificates.crt >>/etc/ssl/certs/ca-certificates.crt \
 && scripts/with-current true
COPY . .
RUN scripts/with-current cmake --preset current -DHINGEROT_BUILD_CLI=OFF \
 && scripts/with-current cmake --build --preset current --parallel "$(nproc)" \
      --target hingerot-server hingerot-probe \
 && scripts/with-current docker/collect-root /image build-current/bin/hingerot-*

FROM scratch
LABEL org.opencontainers.image.title="hingerot" \
      org.opencontainers.image.description="Exact discrete image rotation, as a gRPC service"
COPY --from=build /image /
USER 65532:65532
ENV PATH=/usr/bin HINGEROT_LISTEN=0.0.0.0:50051
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/usr/bin/hingerot-probe"]
ENTRYPOINT ["/usr/bin/hingerot-server"]
