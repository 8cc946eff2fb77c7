import { get, url } from '../hub/http.js';
import { type Json, type JsonObject, array, isObject, object, objects, text } from '../hub/json.js';
import type { View } from '../page.js';
import { type Child, el, fill } from '../ui/dom.js';
import { plural } from '../ui/format.js';
import { card, emptyState, heading, table } from '../ui/widgets.js';

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'x-query'];
const MAX_SCHEMA_DEPTH = 4;

interface Operation {
  method: string;
  path: string;
  /** The members of the path item, overridden by the operation's own. */
  members: JsonObject;
}

/** The hub's own OpenAPI document, laid out for reading. */
export const referenceView: View = async ({ store: { signal } }) => {
  const source = url(['openapi.json']);
  const description = new OpenApiDocument(object(await get(source, signal)));
  const all = description.operations();
  const content = el('div', 'stack');
  const show = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = all.filter(({ method, path, members }) => {
      const searched = [method, path, text(members.summary), tag(members)].join(' ').toLowerCase();
      return words.every((word) => searched.includes(word));
    });
    const groups = [...Map.groupBy(matching, ({ members }) => tag(members))].map(([name, operations]) =>
      card(
        name,
        el('span', 'muted', plural(operations.length, 'operation')),
        operations.map((one) => description.show(one)),
      ),
    );
    fill(content, groups.length > 0 ? groups : el('div', 'card', emptyState('search', 'No operation matches')));
  };
  const filter = el('input', {
    type: 'search',
    placeholder: 'Filter',
    'aria-label': 'Filter the operations',
    input: show,
  });
  show();
  const aside = [filter, el('a', { href: source.href, class: 'button' }, 'openapi.json')];
  return [
    heading('API reference', { below: el('p', {}, prose(object(description.root.info).description)), aside }),
    content,
  ];
};

class OpenApiDocument {
  readonly root: JsonObject;

  constructor(root: JsonObject) {
    this.root = root;
  }

  operations(): Operation[] {
    return Object.entries(object(this.root.paths)).flatMap(([path, json]) => {
      const item = object(json);
      return METHODS.filter((method) => method in item).map((method) => {
        const own = object(item[method]);
        const parameters = [...array(item.parameters), ...array(own.parameters)];
        return {
          method: method.replace('x-', ''),
          path,
          members: { servers: item.servers ?? null, ...own, parameters },
        };
      });
    });
  }

  show({ method, path, members }: Operation): HTMLElement {
    const body = el('div', 'operation-body');
    const toggle = () => {
      if (!body.hasChildNodes()) fill(body, this.explain(path, members));
    };
    return el(
      'details',
      { class: 'operation', toggle },
      el(
        'summary',
        {},
        el('span', `method ${method}`, method.toUpperCase()),
        el('code', {}, path),
        el('span', 'muted', prose(members.summary)),
      ),
      body,
    );
  }

  private explain(path: string, operation: JsonObject): Child {
    const prefixes = objects(operation.servers)
      .map((server) => text(server.url))
      .filter((prefix) => prefix !== '/');
    const parameters = array(operation.parameters).map((json) => {
      const parameter = this.resolve(json);
      return [
        [el('code', {}, text(parameter.name)), parameter.required === true && el('span', 'muted', ' required')],
        text(parameter.in),
        el('code', {}, this.type(parameter.schema)),
        prose(parameter.description),
      ];
    });
    const responses = Object.entries(object(operation.responses)).map(([status, json]) => [
      el('code', {}, status === 'default' ? 'other' : status),
      this.payload(json),
    ]);
    return [
      operation.description !== undefined && el('p', {}, prose(operation.description)),
      prefixes.map((prefix) => el('p', 'muted', 'Also at ', el('code', {}, prefix + path))),
      parameters.length > 0 && table('Parameters', ['Parameter', 'In', 'Type', 'Meaning'], parameters),
      operation.requestBody !== undefined &&
        table('Request body', ['Request body'], [[this.payload(operation.requestBody)]]),
      table('Responses', ['Status', 'Response'], responses),
    ];
  }

  private payload(json: Json): Child {
    const { description, content } = this.resolve(json);
    return [
      el('p', {}, prose(description)),
      Object.entries(object(content)).map(([type, media]) => {
        const { schema } = object(media);
        return [el('p', 'muted', type), schema !== undefined && el('pre', {}, this.type(schema))];
      }),
    ];
  }

  /** A schema in the notation of TypeScript. */
  private type(json: Json | undefined, depth = 0): string {
    const schema = this.resolve(json);
    if (depth > MAX_SCHEMA_DEPTH) return '…';
    if (schema.const !== undefined) return JSON.stringify(schema.const);
    if (schema.enum !== undefined)
      return array(schema.enum)
        .map((word) => JSON.stringify(word))
        .join(' | ');
    const parts = schema.allOf ?? schema.oneOf ?? schema.anyOf;
    if (parts !== undefined)
      return array(parts)
        .map((part) => this.type(part, depth + 1))
        .join(schema.allOf ? ' & ' : ' | ');
    const named = [schema.type ?? 'any'].flat().map((type) => {
      if (type === 'array' && schema.items !== undefined) return `${this.type(schema.items, depth + 1)}[]`;
      return type === 'object' && isObject(schema.properties) ? this.members(schema, depth) : text(type);
    });
    return named.join(' | ') + (schema.default === undefined ? '' : ` = ${JSON.stringify(schema.default)}`);
  }

  private members(schema: JsonObject, depth: number): string {
    const lines = Object.entries(object(schema.properties)).map(([name, member]) => {
      const mark = array(schema.required).includes(name) ? '' : '?';
      const note = text(object(member).description);
      return `\n${name}${mark}: ${this.type(member, depth + 1)}${note && `  // ${note}`}`;
    });
    return `{${lines.join('').replaceAll('\n', '\n  ')}\n}`;
  }

  private resolve(json: Json | undefined): JsonObject {
    const pointer = text(object(json).$ref);
    return pointer === ''
      ? object(json)
      : pointer
          .split('/')
          .slice(1)
          .reduce((within, name) => object(within[name]), this.root);
  }
}

function tag(operation: JsonObject): string {
  return text(array(operation.tags)[0]) || 'Other';
}

/** Text in which backticks mark code. */
function prose(json: Json | undefined): Child {
  return text(json)
    .split('`')
    .map((piece, index) => (index % 2 === 1 ? el('code', {}, piece) : piece));
}
