to attempt(f) try f() on error e Show <- e
to site(i) [
  attempt('stop()')
  attempt('simulate(1)')
  attempt('sites(site, 1, lookahead: 1)')
]
attempt('send(1, 0, after: 1)')
... expect: there is no site to send to: this machine has not called sites(f, n, lookahead: d), nor is it one of them
attempt('sites(site, 0, lookahead: 1)')
... expect: 'n' of sites must be a whole number from 1 to 10,000, not the number 0
attempt('sites(site, 1, lookahead: 0)')
... expect: 'lookahead' of sites must be more than 0: the least time that any message takes, not the number 0
attempt('sites(':a, :b. 0', 1, lookahead: 1)')
... expect: the procedure (a, b) is missing its argument 'b'
sites(site, 1, lookahead: 2)
attempt('sites(site, 1, lookahead: 2)')
... expect: the model is already split into sites; call sites once, and let f(i) choose what site i does
attempt('send(2, 0, after: 2)')
... expect: cannot send to the number 2: the sites are numbered 1 to 1, and the main machine is 0
attempt('send(1, 0, after: 1.5)')
... expect: this message would take 1.5, which is less than the lookahead of 2; send it later, or give sites a smaller lookahead
stop()
main <- current
act [ hold 1; attempt('stop()'); attempt('interrupt(main)'); attempt('terminate(main)') ]
simulate(5)
... expect: stop cannot end the simulate of a model with sites, since other sites may be ahead; call simulate for a while at a time, and decide between the calls
... expect: a site cannot call simulate: that of the main machine drives all the sites; to wait, use hold
... expect: a site cannot be split into sites of its own
... expect: stop cannot end the simulate of a model with sites, since other sites may be ahead; call simulate for a while at a time, and decide between the calls
... expect: an interrupt cannot end the simulate of a model with sites, since other sites may be ahead; call simulate for a while at a time, and decide between the calls
... expect: terminate cannot end the simulate of a model with sites, since other sites may be ahead; call simulate for a while at a time, and decide between the calls
