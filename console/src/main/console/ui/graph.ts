import { el, svg } from './dom.js';

export interface GraphNode {
  id: string;
  label: string;
  /** The second line. */
  note: string;
  href: string;
  /** Whether any dataset describes the subject. */
  known: boolean;
}

/** A subject's cluster in the middle, with what refers to it on the left and what it refers to on the right. */
export interface Graph {
  current: string;
  incoming: GraphNode[];
  cluster: GraphNode[];
  outgoing: GraphNode[];
  /** Each goes from one id to another. An edge is skipped unless both of its nodes are shown. */
  edges: [string, string][];
}

/** The height of a node and the gap below it, in pixels. It must match the style sheet. */
const ROW_HEIGHT = 58;
/** The inner edges of the columns, in percent of the width. */
const [LEFT_END, MIDDLE_START, MIDDLE_END, RIGHT_START] = [26, 36, 64, 74];

/** The nodes are ordinary links in three lists, so they can be reached by keyboard. Edges are drawn behind them. */
export function drawGraph(graph: Graph): HTMLElement {
  const { incoming, cluster, outgoing } = graph;
  const height = Math.max(incoming.length, cluster.length, outgoing.length) * ROW_HEIGHT;
  const middle = (nodes: GraphNode[], id: string) => {
    const row = nodes.findIndex((node) => node.id === id);
    return row < 0 ? undefined : height / 2 + (row - (nodes.length - 1) / 2) * ROW_HEIGHT;
  };
  const curve = (x1: number, y1: number | undefined, x2: number, y2: number | undefined) => {
    const bend = (x1 + x2) / 2;
    return (
      y1 !== undefined && y2 !== undefined && svg('path', { d: `M${x1} ${y1}C${bend} ${y1} ${bend} ${y2} ${x2} ${y2}` })
    );
  };
  const sameAs = (y1: number | undefined, y2: number | undefined) => {
    if (y1 === undefined || y2 === undefined || y1 === y2) return undefined;
    const bow = MIDDLE_END + 3;
    const d =
      Math.abs(y1 - y2) === ROW_HEIGHT
        ? `M50 ${y1}V${y2}`
        : `M${MIDDLE_END} ${y1}C${bow} ${y1} ${bow} ${y2} ${MIDDLE_END} ${y2}`;
    return svg('path', { d, class: 'same-as' });
  };
  const edges = graph.edges.map(([from, to]) => [
    curve(LEFT_END, middle(incoming, from), MIDDLE_START, middle(cluster, to)),
    curve(MIDDLE_END, middle(cluster, from), RIGHT_START, middle(outgoing, to)),
    sameAs(middle(cluster, from), middle(cluster, to)),
  ]);
  const targets = new Set(graph.edges.filter(([from]) => middle(incoming, from) !== undefined).map(([, to]) => to));

  const column = (name: string, kind: string, nodes: GraphNode[]) => {
    const link = ({ id, label, note, href, known }: GraphNode) => {
      const arrow = kind === 'outgoing' || (kind === 'cluster' && targets.has(id));
      const classes = ['node', arrow ? 'arrow' : '', known ? '' : 'unknown'].join(' ').trim();
      const attributes = { href, title: id, class: classes, 'aria-current': id === graph.current && 'true' };
      return el('li', {}, el('a', attributes, el('bdi', {}, label), el('small', {}, note)));
    };
    return nodes.length === 0
      ? el('p', 'muted', 'none')
      : el('ul', { class: kind, 'aria-label': name }, nodes.map(link));
  };
  const columns: [string, string, GraphNode[]][] = [
    ['Linked from', 'incoming', incoming],
    [cluster.length > 1 ? 'Same subject' : 'This entity', 'cluster', cluster],
    ['Links to', 'outgoing', outgoing],
  ];
  return el(
    'div',
    'graph',
    el(
      'div',
      { class: 'graph-heads', 'aria-hidden': 'true' },
      columns.map(([name]) => el('span', {}, name)),
    ),
    el(
      'div',
      'graph-body',
      svg('svg', { viewBox: `0 0 100 ${height}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' }, edges),
      columns.map((parts) => column(...parts)),
    ),
  );
}
