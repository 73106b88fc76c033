# The OpenID Foundation's suite at https://localhost:8443, from its published images. See docs/conformance.md.
name: muster-conformance

services:
  database:
    image: mongo:6.0

  # The proxy image looks for the suite under this name.
  server:
    image: registry.gitlab.com/openid/conformance-suite:${SUITE_RELEASE:-release-v5.2.3}
    depends_on: [database]
    environment:
      BASE_URL: https://localhost:8443
      MONGODB_HOST: database
      # This profile asks nobody to sign in, which is why the port is published on loopback only.
      SPRING_PROFILES_ACTIVE: dev
      # It will not start without these, though it never uses them here.
      OIDC_GOOGLE_CLIENTID: unused
      OIDC_GOOGLE_SECRET: unused
      OIDC_GITLAB_CLIENTID: unused
      OIDC_GITLAB_SECRET: unused
    extra_hosts: ["host.docker.internal:host-gateway"]
    ports: ["127.0.0.1:8443:8443"]

  tls:
    image: registry.gitlab.com/openid/conformance-suite/nginx:${SUITE_RELEASE:-release-v5.2.3}
    # Sharing the suite's network lets its own browser find it at localhost:8443 too.
    network_mode: service:server
