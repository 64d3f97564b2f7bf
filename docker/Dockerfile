# From the project's root: docker build --file docker/Dockerfile --tag flexm .
# BASE may be any Debian or Ubuntu image.
ARG BASE=debian:bookworm-slim

FROM $BASE AS build
WORKDIR /source
COPY packages.txt ./
COPY .ci/install-packages .ci/
RUN .ci/install-packages build deb
COPY . ./
RUN make deb

# The package names the libraries that the program needs. Kept apart from the program, the list
# seldom changes, and so neither does the layer that holds them.
FROM $BASE AS package
COPY --from=build /source/build/flexm_*.deb /flexm.deb
RUN dpkg-deb --extract /flexm.deb /package && dpkg-deb --field /flexm.deb Depends >/depends

FROM $BASE
COPY --from=package /depends /usr/share/doc/flexm/depends
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get satisfy --yes --no-install-recommends \
        "$(cat /usr/share/doc/flexm/depends)" && \
    apt-get clean && rm -rf /var/lib/apt/lists/* && \
    useradd --uid 7400 --user-group --home-dir /var/lib/flexm --shell /usr/sbin/nologin flexm && \
    install -d -m 700 -o flexm -g flexm /var/lib/flexm && \
    mkdir /etc/flexm && ln -s /var/lib/flexm /etc/flexm/data
COPY --from=package /package/usr/share/doc/flexm/copyright /usr/share/doc/flexm/
COPY --from=package /package/usr/bin/flexm /usr/bin/
COPY docker/make-cluster.sh /usr/local/bin/make-cluster
COPY docker/export-client.sh /usr/local/bin/export-client

USER 7400:7400
WORKDIR /var/lib/flexm
ENV FLEXM_METRICS=9740
EXPOSE 7400
HEALTHCHECK --interval=5s --timeout=5s --start-period=10s CMD ["flexm", "health"]
ENTRYPOINT ["flexm"]
CMD ["--help"]
