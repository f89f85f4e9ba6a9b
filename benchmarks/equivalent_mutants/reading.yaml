units/doubts.py:Doubts.hand_to_submodule:
  it is only tested for truth:
    - "self._of_subs[sub] = Doubts(sub, can_ask=None)"
