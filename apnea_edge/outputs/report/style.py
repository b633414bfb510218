"""The page's look: for a phone in a dark room, and for paper."""

STYLE = """
:root { color-scheme: light dark; --ink: #1c2430; --soft: #566173; --paper: #fff; --tile: #f2f5f9;
  --rule: #dde2ea; --calm: #1b6ca8; --warning: #c47a00; --urgent: #c62f3b; --movement: #7b5bb5;
  --unseen: #b9bfc9 }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e4e9f0; --soft: #9aa6b8; --paper: #12161d; --tile: #1c222c; --rule: #2b3340;
    --calm: #62b0ea; --warning: #e6a83c; --urgent: #ff7078; --movement: #b198e6; --unseen: #566070 }
}
/* Inside the monitor's page, it takes that page's dim colours. */
:root.bedside { color-scheme: dark; --ink: #ddd2c4; --soft: #9e9386; --paper: #100e0d;
  --tile: #1c1917; --rule: #2d2825; --calm: #86bfa6; --warning: #e3a857; --urgent: #f5796c;
  --movement: #b198e6; --unseen: #6b625a }
* { box-sizing: border-box; margin: 0; print-color-adjust: exact }
body { font: 16px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 62rem; margin: auto; padding: 1.2rem 1rem 2rem }
h1 { font-size: 1.45rem; line-height: 1.25; overflow-wrap: anywhere }
h2 { font-size: 1.15rem; margin: 1.8rem 0 .2rem; break-after: avoid }
.note, figcaption span, .figures span, th { color: var(--soft); font-size: .85rem }
footer { margin-top: 2rem; padding-top: 1rem; border-top: 1px solid var(--rule) }

.figures { display: flex; flex-wrap: wrap; gap: .6rem; margin-top: 1rem }
.figures div { flex: 1 1 9rem; display: grid; padding: .6rem .8rem; border-radius: .5rem;
  background: var(--tile) }
.figures b { font-size: 1.7rem; line-height: 1.2 }
.alert b, .high { color: var(--urgent); font-weight: 700 }

table { width: 100%; margin-top: .4rem; border-collapse: collapse; font-size: .9rem }
th, td { padding: .3rem .7rem .3rem 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid var(--rule) }
th { font-weight: 400 }
td span { overflow-wrap: anywhere }

figure { margin-top: .6rem; break-inside: avoid }
figcaption b { font-size: .95rem }
.cards { display: grid; gap: 0 1.5rem;
  grid-template-columns: repeat(auto-fill, minmax(18rem, 1fr)) }
.chart { position: relative; margin: .45rem 1rem 0 1.9rem }
.chart svg { display: block; width: 100%; height: 100%; overflow: visible }
.tall { height: 6.5rem } .middle { height: 4.5rem } .short { height: 2.2rem }
.strip { height: .9rem; margin-top: .1rem; background: var(--tile) }
.tall, .timed { margin-bottom: 1.6rem }
.bare { margin: .2rem 0 1.4rem }
.level, .tick { position: absolute; color: var(--soft); font-size: .72rem; white-space: nowrap }
.level { right: calc(100% + .3rem); transform: translateY(-50%) }
.tick { top: calc(100% + .3rem); transform: translateX(-50%) }
.key { display: inline-block; width: .8em; height: .8em; margin-right: .4em;
  background: var(--unseen); opacity: .6 }

path { vector-effect: non-scaling-stroke; fill: currentColor; stroke: currentColor;
  stroke-width: 1.5; stroke-linejoin: round; stroke-linecap: round }
.line { fill: none }
.grid { color: var(--rule); stroke-width: 1 }
.calm, .wave, .brief { color: var(--calm) }
.warning { color: var(--warning) }
.urgent, .long { color: var(--urgent) }
.movement { color: var(--movement) }
.unseen { color: var(--unseen); opacity: .6; stroke: none }
.brief, .long { opacity: .12; stroke: none }
.dots { color: var(--ink); stroke-width: 4 }
"""
