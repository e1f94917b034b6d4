# Otherwise the server reports its version to Temporal.
frontend.enableServerVersionCheck:
  - value: false
