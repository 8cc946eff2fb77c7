/** A string always becomes a text node. Nothing in the console parses markup. */
export type Child = Node | string | false | undefined | Child[];

type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => void)>;

/** Creates an element. A function attribute is an event listener; `false` omits an attribute. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return populate(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes | string, ...children: Child[]): SVGElement {
  return populate(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** A string in place of the attributes is the class. */
function populate<E extends Element>(element: E, attributes: Attributes | string, children: Child[]): E {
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
 * Updates the content but keeps unchanged nodes, so that polling does not disturb selection or scrolling. A kept
 * element keeps its old listeners, so any data that they capture must also appear in its attributes.
 */
export function refresh(parent: Element, ...children: Child[]): void {
  keepingFocus(parent, () => {
    reconcile(parent, fragment(children));
  });
}

function reconcile(old: Node, updated: Node): void {
  const [oldNodes, newNodes] = [[...old.childNodes], [...updated.childNodes]];
  newNodes.forEach((node, index) => {
    const existing = oldNodes[index];
    if (existing === undefined) old.appendChild(node);
    else if (existing.cloneNode().isEqualNode(node.cloneNode())) reconcile(existing, node);
    else existing.replaceWith(node);
  });
  for (const surplus of oldNodes.slice(newNodes.length)) surplus.remove();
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
