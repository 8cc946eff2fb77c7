/** A string always becomes a text node. Nothing in the console parses markup. */
export type Child = Node | string | false | undefined | Child[];

type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => void)>;

/** Makes an element. A function is a listener for the event that it is named after; `false` leaves an attribute out. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return dress(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes | string, ...children: Child[]): SVGElement {
  return dress(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** A string in place of the attributes is the class. */
function dress<E extends Element>(element: E, attributes: Attributes | string, children: Child[]): E {
  for (const [name, value] of Object.entries(typeof attributes === 'string' ? { class: attributes } : attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.appendChild(fragment(children));
  return element;
}

function fragment(children: Child[], into = document.createDocumentFragment()): DocumentFragment {
  for (const child of children) {
    if (Array.isArray(child)) fragment(child, into);
    else if (child !== false && child !== undefined) into.append(child);
  }
  return into;
}

/** Replaces the content. Focus that was inside goes to the element with the same `data-key` or `href`. */
export function fill(parent: Element, ...children: Child[]): void {
  keepingFocus(parent, () => {
    parent.replaceChildren(fragment(children));
  });
}

/**
 * Brings the content up to date but keeps what is unchanged, so that polling disturbs no selection or scrolling. A kept
 * element keeps its old listeners, so what they act on must show in its attributes.
 */
export function refresh(parent: Element, ...children: Child[]): void {
  keepingFocus(parent, () => {
    reconcile(parent, fragment(children));
  });
}

function reconcile(old: Node, wanted: Node): void {
  const [present, coming] = [[...old.childNodes], [...wanted.childNodes]];
  coming.forEach((node, index) => {
    const standing = present[index];
    if (standing === undefined) old.appendChild(node);
    else if (standing.cloneNode().isEqualNode(node.cloneNode())) reconcile(standing, node);
    else standing.replaceWith(node);
  });
  for (const surplus of present.slice(coming.length)) surplus.remove();
}

function keepingFocus(parent: Element, change: () => void): void {
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  change();
  if (focused === null || focused.isConnected) return;
  const identity = (element: Element) => element.getAttribute('data-key') ?? element.getAttribute('href');
  [...parent.querySelectorAll<HTMLElement>('[data-key], [href]')]
    .find((element) => identity(element) === identity(focused))
    ?.focus({ preventScroll: true });
}
