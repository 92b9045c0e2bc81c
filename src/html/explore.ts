/** The fixed part of the tuner's page. src/html/browser/explore.page.ts fills in everything that is computed. */
import { markup, type Markup, type Page } from './page.ts';

/** The paper's own example. */
const CONTROLS = [
  { id: 'desiredLoad', label: 'Desired load, L0', value: 0.8 },
  { id: 'probability', label: 'Correctness probability, P0', value: 0.99 },
  { id: 'replicas', label: 'Replicas, n', value: 100 },
];

export function explorePage(): Page {
  const body = markup`
<h1>depas tuner</h1>
<p class="note">The fleet holds still while its load is within δ of the desired load. Outside that band each pod
tosses a coin to add a pod or to remove itself. A cycle is <em>correct</em> if it ends inside the band.</p>
<section>
  <div class="controls">${CONTROLS.map(control)}</div>
  <p id="problem" role="alert" hidden></p>
</section>
<div id="results">
<section>
  <h2>The band for this fleet</h2>
  <p id="summary" aria-live="polite"></p>
  <div id="correctness"></div>
  <p class="note">The exact chance of a correct cycle, against the load before it. Scale-in is on the left, where
  the paper's guarantee does not reach. <code>Auto</code> tosses coins where they meet P0 and coordinates the pods
  elsewhere. It drops to 0 only where no whole number of pods lies in its band.</p>
  <div id="close-up"></div>
  <p class="note">The same curves, close to P0.</p>
</section>
<div class="columns">
  <section>
    <h2>Min n: the smallest fleet for a band</h2>
    <div id="min-n"></div>
  </section>
  <section>
    <h2>Min δ: the narrowest band for a fleet</h2>
    <div id="min-delta"></div>
  </section>
</div>
<p class="note">The paper's two figures, for your L0 and P0. They cover scale-out only. Chernoff is the bound that
the operator uses; binomial is the exact sum on a grid of loads. Point at a chart to read it, and drag to zoom.</p>
<section>
  <h2>Manifest</h2>
  <p><label>Draws <select id="draws"><option>Auto</option><option>Independent</option><option>Coordinated</option></select></label></p>
  <pre id="manifest" tabindex="0"></pre>
</section>
</div>`;
  return { title: 'depas tuner', body, data: null, script: 'explore' };
}

function control({ id, label, value }: (typeof CONTROLS)[number]): Markup {
  return markup`
    <div>
      <label for="${id}">${label}</label>
      <input id="${id}" type="number" step="any" value="${value}">
      <input id="${id}-slider" type="range" aria-label="${label}, slider">
    </div>`;
}
