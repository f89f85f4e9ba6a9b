dialects/fit.py:_matches:
  it joins one word at most:
    - '"XXXX".join(words[request][number - 1 : number]).strip(" -").upper() not in _EMPTY_WORDS'
dialects/naming.py:likely:
  it is only tested for truth:
    - "found = fitting(catalog.all(), replies, partial=None)"
    - "found = found or fitting(list(_rescaled(catalog)), replies, partial=None)"
dialects/naming.py:advice:
  one list is made from the other, so they have one length:
    - 'p.name + (f", scale: {scale}" if scale else "") for p, scale in zip(found, scales, strict=None)'
    - 'p.name + (f", scale: {scale}" if scale else "") for p, scale in zip(found, scales, )'
    - 'p.name + (f", scale: {scale}" if scale else "") for p, scale in zip(found, scales, strict=False)'
