extends: whole
reads:
  51: {group: info, optional: true, identity: raw}
