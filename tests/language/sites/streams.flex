... A site draws as a child of that name would, and its named streams are its own.
to site(i) send(0, [uniform(0, 1), uniform(0, 1, stream: stream("s"))])
sites(site, 2, lookahead: 1)
a <- take(inbox); b <- take(inbox)
Show <- a[1] != b[1] and a[2] != b[2] and a[2] != uniform(0, 1, stream: stream("s"))  ... expect: true
Show <- now  ... expect: 1
