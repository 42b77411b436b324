// Routes on a plain map: north is up, and the stops are joined by straight lines.

import { amount } from "../core/format.js";
import { html } from "../core/html.js";

const COLOURS = ["#1f5f7a", "#b4500a", "#1c6b3f", "#7a3b8f", "#a3281a", "#5b6400", "#0b6e75", "#4b4fb0"];
const METRES_A_DEGREE = 111_195;
const [MARGIN, MOST_NUMBERED, MOST_DOTS] = [22, 60, 3000];
const PHONE = matchMedia("(max-width: 44rem)");

export const colourOf = ({ number }) => COLOURS[(number - 1) % COLOURS.length];
export const isPlaced = ({ position, latitude }) => position != null || latitude != null;

/** From a place to its spot in the picture, which all these places fill. `scale` is the picture's units in a metre. */
function framing(places) {
  const squeeze = Math.cos(((places[0].latitude ?? 0) * Math.PI) / 180);
  const metres = ({ position, latitude, longitude }) =>
    position ?? [longitude * squeeze * METRES_A_DEGREE, latitude * METRES_A_DEGREE];
  const end = (pick, axis) => places.map((place) => metres(place)[axis]).reduce((one, other) => pick(one, other));
  const [west, east, south, north] = [end(Math.min, 0), end(Math.max, 0), end(Math.min, 1), end(Math.max, 1)];
  const [width, tallest] = PHONE.matches ? [340, 340] : [640, 460];
  const scale = Math.min((width - 2 * MARGIN) / (east - west || 1), (tallest - 3 * MARGIN) / (north - south || 1));
  const spot = (place) => {
    const [x, y] = metres(place);
    return [width / 2 + (x - (west + east) / 2) * scale, MARGIN + (north - y) * scale];
  };
  return { spot, scale, width, height: (north - south) * scale + 3 * MARGIN };
}

function ScaleBar({ scale, width, height }) {
  const most = width / 4 / scale;
  const metres = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((each) => each <= most);
  return html`<path class="scale" d="M${MARGIN} ${height - 16}v4h${metres * scale}v-4" />
    <text x=${MARGIN + metres * scale + 6} y=${height - 10}>${metres < 1000 ? `${amount(metres)} m` : `${amount(metres / 1000)} km`}</text>`;
}

/** `others` are places that are drawn faintly. A single route has its restocks numbered. */
export function RouteMap({ routes, others = [], label }) {
  const placesOf = ({ start, stops }) => [start, ...stops, start].filter(isPlaced);
  const places = routes.flatMap(placesOf);
  if (!routes.some(({ stops }) => stops.some(isPlaced))) return null;
  const { spot, ...frame } = framing(places);
  const dots = others.length > MOST_DOTS ? [] : others.filter(isPlaced).map(spot);

  function draw(route) {
    const restocks = route.stops.filter(({ action }) => action === "restock");
    const numbers = []; // One that would lie on another is left out.
    for (const [place, stop] of routes.length === 1 && restocks.length <= MOST_NUMBERED ? restocks.entries() : []) {
      const [x, y] = isPlaced(stop) ? spot(stop) : [];
      if (x != null && numbers.every(([u, v]) => Math.hypot(x - u, y - v) > 20)) numbers.push([x, y, place + 1]);
    }
    const mark = (stop) => {
      const [[x, y], name] = [spot(stop), html`<title>${[stop.location, stop.sku].filter(Boolean).join(" ")}</title>`];
      return stop.action === "fetch"
        ? html`<rect x=${x - 3.5} y=${y - 3.5} width="7" height="7">${name}</rect>`
        : html`<circle cx=${x} cy=${y} r="3.5">${name}</circle>`;
    };
    return html`<g color=${colourOf(route)}>
      <polyline points=${placesOf(route).map(spot).join(" ")} />${route.stops.filter(isPlaced).map(mark)}
      ${numbers.map(([x, y, number]) => html`<text class="number" x=${x + 6} y=${y - 5}>${number}</text>`)}
    </g>`;
  }
  const [x, y] = isPlaced(routes[0].start) ? spot(routes[0].start) : [];
  return html`<svg class="map" role="img" aria-label=${label} viewBox="0 0 ${frame.width} ${frame.height}">
    ${dots.map(([x, y]) => html`<circle class="other" cx=${x} cy=${y} r="2" />`)}
    ${routes.map(draw)}
    ${x != null && html`<path class="start" d="M${x} ${y - 8}l8 8l-8 8l-8 -8z" /><text x=${x + 10} y=${y + 14}>Start</text>`}
    <${ScaleBar} ...${frame} />
  </svg>`;
}
