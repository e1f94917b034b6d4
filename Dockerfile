# Debian rather than Alpine: Temporal's native module needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# `prepare` builds the package as it is packed.
RUN npm pack --pack-destination /tmp
# Installed beside our lockfile, the package gets the versions that were tested.
WORKDIR /app
RUN tar -xzf /tmp/cistern-*.tgz --strip-components=1 \
 && cp /source/package-lock.json . \
 && npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# Temporal's native module trusts the system's certificates, not Node's.
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates \
 && rm -rf /var/lib/apt/lists/*
COPY --from=build /app /app
RUN ln -s /app/bin/cistern.js /usr/local/bin/cistern
ENV NODE_ENV=production HOST=0.0.0.0 PORT=4000
USER node
WORKDIR /home/node
EXPOSE 4000
ENTRYPOINT ["cistern"]
CMD ["api"]
