// From a tab of an earlier run to the studio that runs now, with the design in its address.

import { find } from "./dom.js";

const STUDIO_ADDRESS = /http:\/\/(?:127\.0\.0\.1|localhost):\d+\/\?token=[\w-]+/;

export function mountMoving() {
  const input = find("new-address", HTMLInputElement);
  input.oninput = () => input.setCustomValidity("");
  find("moving", HTMLFormElement).onsubmit = (event) => {
    event.preventDefault();
    const address = STUDIO_ADDRESS.exec(input.value);
    if (address) location.assign(address[0] + location.hash);
    else input.setCustomValidity("Paste the whole address, with its token.");
    input.reportValidity();
  };
}
