<Config><Port>5001</Port><Adapters><mill Port="7878"><Host>a &amp; b</Host></mill><saw/></Adapters></Config>
