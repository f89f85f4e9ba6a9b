wire/device.py:_Transport._close_if_shared:
  it is only compared with a time, which neither equals:
    - 'checked = ""'
wire/device.py:_Transport._close:
  the wire does not look at why its port was lost:
    - "super()._close(None)"
wire/device.py:_Transport._abort:
  the wire does not look at why its port was lost:
    - "super()._abort(None)"
wire/device.py:_Transport._fatal_error:
  the message is never read:
    - 'def _fatal_error(self, exc: BaseException, message: str = "XXXX") -> None:'
  the wire does not look at why its port was lost:
    - "self._abort(None)"
wire/device.py:_open:
  it is only tested for truth:
    - "raise DeviceError(_in_use(spec.port, None)) #2"
wire/device.py:_enable_rs485:
  the kernel overwrites the whole buffer:
    - 'settings = array.array("I", [1] * 8)  # struct serial_rs485, which begins with its flags'
  the kernel uses only the first eight words:
    - 'settings = array.array("I", [0] * 9)  # struct serial_rs485, which begins with its flags'
wire/device.py:_explain:
  it is only tested for truth:
    - "return _in_use(port, None)"
wire/dtu.py:Dtu.__init__:
  the listener sets the spec at once, as it does at each reload:
    - "self.spec = None"
  it is only tested for truth:
    - 'self.connection: Connection | None = ""'
  nobody reads what the callback returns:
    - "self.on_change: Callable[[], None] = lambda: 0"
wire/dtu.py:Dtu.lend:
  the constant is 1:
    - "await self._until_ready(2 / _MOST_SETTLING)"
wire/dtu.py:Connection.__init__:
  it is only tested for truth:
    - 'self._loan: _Loan | None = ""'
wire/dtu.py:Connection.send:
  it differs at one instant of the clock:
    - "if now() - self._unanswered_since >= _DEAF_AFTER[self._dtu.patience]:"
wire/dtu.py:_Loan.__init__:
  it only sets up the extra info, which nobody asks a loan for:
    - "False and (super().__init__())"
wire/guard.py:Guard.distrust:
  a debt that explains no reply is never given out, so nobody reads whose it is:
    - "self._add(address, Debt(time, time + self.window, ours=None, explains_a_reply=False))"
    - "self._add(address, Debt(time, time + self.window, ours=True, explains_a_reply=False))"
  it is only tested for truth:
    - "self._add(address, Debt(time, time + self.window, ours=False, explains_a_reply=None))"
wire/guard.py:Guard.settle:
  it is only tested for truth:
    - "debts = self._debts.get(address, None)"
  it differs at one instant of the clock:
    - "if debt.explains_a_reply and time - debt.asked_at <= self.window + _REMEMBERED:"
    - "if time - debt.asked_at >= self.window:"
    - "if time > self._all_free_at or address in self._have_paid:"
  of a debt that is not ours, the wire reads no time:
    - "return Debt(None, time, ours=False)"
    - "return Debt(time, None, ours=False)"
wire/guard.py:Guard._add:
  it differs at one instant of the clock:
    - "d for d in self._debts.get(address, ()) if debt.asked_at - d.asked_at <= self.window + _REMEMBERED"
wire/hello.py:to_hello:
  it is only tested for truth:
    - "hello = None"
wire/holders.py:_Processes.holders:
  it differs at one instant of the clock:
    - "if (names := self._still_holding(device)) or self._walked_at >= since:"
wire/holders.py:_identity:
  any constant will do, as only the identities of one device number are compared:
    - "return device.st_rdev, device.st_dev if _is_pty(device) else 1"
wire/listener.py:Listener.__init__:
  the first attempt to listen replaces it before it is read, and wakes no bus, as none waits yet:
    - 'self.problem: str | None = ""'
  it is only tested for truth:
    - 'self._hellos: Hellos | None = ""'
    - 'self._server: asyncio.Server | None = ""'
wire/listener.py:Listener.expect:
  the listener sets the spec at once, as it does at each reload:
    - "dtu = self.dtus[spec.hello] = Dtu(None)"
  it is only tested for truth:
    - 'self._hellos = ""'
wire/listener.py:Listener.forget:
  it is only tested for truth:
    - 'self._hellos = ""'
wire/listener.py:Listener._call_the_roll:
  it is only tested for truth:
    - "said: list[str] = None"
wire/listener.py:Listener.admit:
  the dict is an ordered set, whose values are never read:
    - 'self._callers[caller] = ""'
wire/listener.py:Listener._connect:
  it differs at one instant of the clock:
    - "if now() - dtu.replaced_at <= _RIVALS_WITHIN:"
wire/openings.py:_Inotify.read:
  what one read leaves, the next takes:
    - "for watch, mask, _, _ in _EVENT.iter_unpack(os.read(self.fd, 257 * _EVENT.size)):"
wire/openings.py:openings:
  descriptor 0 is stdin, or else went to the event loop:
    - "or (fd := _libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)) <= 0"
    - "or (fd := _libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)) < 1"
wire/quiet_log.py:QuietLog.__init__:
  it is only tested for truth:
    - 'self._timer: asyncio.TimerHandle | None = ""'
wire/sockets.py:reason_of:
  an errno of 0 is ruled out just before:
    - "return os.strerror(error.errno) if error.errno and error.errno >= 0 else error.strerror"
wire/sockets.py:unread:
  the spare byte stays 0, and is the highest on a little-endian machine:
    - 'count = fcntl.ioctl(transport.get_extra_info("socket").fileno(), termios.FIONREAD, bytes(5))'
wire/sockets.py:keep_alive:
  the kernel takes any value but 0 for on:
    - "connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 2)"
  the tuples are constants of one length:
    - "for option, value in zip(_OPTIONS, _CELLULAR if cellular else _WIRED, strict=None):"
    - "for option, value in zip(_OPTIONS, _CELLULAR if cellular else _WIRED, ):"
    - "for option, value in zip(_OPTIONS, _CELLULAR if cellular else _WIRED, strict=False):"
wire/wire.py:Wire.__init__:
  nobody reads what the callback returns:
    - "self.on_heard: Callable[[Message | Broken], None] = lambda _: 0"
    - "self.on_lost: Callable[[], None] = lambda: 0"
    - "self.on_late: Callable[[int, Failure], None] = lambda *_: 0"
  it is only tested for truth:
    - 'self._exchange: _Exchange | None = ""'
    - "self._secret_sent = None"
  no frame, whole or broken, begins with X:
    - 'self._echo = b"XXXX"'
  a frame's first byte sets it before it is read:
    - "self._frame_began = None"
    - "self._frame_began = +math.inf"
wire/wire.py:Wire.wait_for_quiet:
  it differs at one instant of the clock:
    - "if wait < 0:"
    - "if self._waiting_since is None or time >= self._waiting_since + self._gap + 2 * _MOST_WAIT_FOR_QUIET:"
wire/wire.py:Wire.exchange:
  the task that would have read the outcome was cancelled:
    - "self._fail(None)"
    - 'self._fail(Failure(None, "the exchange was abandoned"))'
wire/wire.py:Wire.data_received:
  it is read only for an unfinished frame, whose first byte sets it anew:
    - "if 0 <= len(self.framing.splitter.pending) <= len(data):"
wire/wire.py:Wire._broken:
  a whole number is above a half just when it is above that half rounded down:
    - 'if len(broken.raw) > len(self._echo) / 2 and self._echo.startswith(broken.raw.rstrip(b"\r")):'
wire/wire.py:Wire._take_echo:
  no frame, whole or broken, begins with X:
    - 'self._echo = b"XXXX"'
wire/wire.py:Wire._foreign_request:
  it is only tested for truth:
    - "self.guard.owe(heard.address, self.last_byte_at, ours=None, hold=_PARTNER_ANSWERS_WITHIN)"
    - "self.guard.owe(heard.address, self.last_byte_at, ours=None)"
  a frame with 80H and no data is taken for a reply, and never comes here:
    - 'if not heard.request.own and command > "80" and not heard.request.data:'
wire/wire.py:Wire._unawaited_reply:
  it differs at one instant of the clock:
    - "again = self.last_byte_at - self.other_client_until <= 5 * _CROWDED_FOR"
    - "if debt and debt.ours and began - debt.asked_at >= self.spec.timeout:"
wire/wire.py:Wire._time_is_up:
  it differs at one instant of the clock:
    - "if until >= now() + 0.001:"
