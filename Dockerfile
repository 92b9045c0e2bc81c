# Any image with Node 20.19 or later, npm and a shell will do.
ARG BASE_IMAGE=node:24-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM ${BASE_IMAGE}
COPY --from=build /build/package.json /build/LICENSE /opt/depas/
COPY --from=build /build/dist /opt/depas/dist
# A number, so that the kubelet can check runAsNonRoot.
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["node", "/opt/depas/dist/depas.js"]
CMD ["operator", "--http-address=:8080"]
