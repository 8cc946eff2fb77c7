openapi: 3.1.0
info:
  title: Millrace
  version: '@project.version@'
  summary: An event-sourced data hub on Apache Kafka
  description: >-
    Five protocols share one log. A dataset is the same dataset on every face. Errors are RFC 9457 problem documents.
    Paths that list two servers answer on the store `default` at the root, and on any store under `/uda/{store}`.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: /
security:
  - bearer: []

x-shared:
  uda-servers: &uda
    - url: /
    - url: /uda/{store}
      variables: {store: {default: default}}
  problem: &problem {$ref: '#/components/responses/Problem'}
  store: &store {$ref: '#/components/parameters/store'}
  dataset: &dataset {$ref: '#/components/parameters/dataset'}
  consistency: &consistency {$ref: '#/components/parameters/consistency'}
  expand: &expand {$ref: '#/components/parameters/expand'}
  exact: &exact {$ref: '#/components/parameters/exact'}
  etags: &etags {$ref: '#/components/parameters/etags'}
  limit: &limit {$ref: '#/components/parameters/limit'}
  since: &since {$ref: '#/components/parameters/since'}
  from: &from {$ref: '#/components/parameters/from'}
  take: &take {$ref: '#/components/parameters/take'}
  nextdata: &nextdata {$ref: '#/components/parameters/nextdata'}
  token: &token {$ref: '#/components/parameters/token'}
  id: &id {$ref: '#/components/parameters/id'}
  wait: &wait {$ref: '#/components/parameters/wait'}
  start: &start {$ref: '#/components/parameters/start'}
  subscriber: &subscriber {$ref: '#/components/parameters/subscriber'}
  datasets: &datasets {$ref: '#/components/parameters/datasets'}
  sameas: &sameas {$ref: '#/components/parameters/sameas'}
  uda-page: &udaPage {200: {$ref: '#/components/responses/UdaEntities'}, default: *problem}
  wod-page: &wodPage {200: {$ref: '#/components/responses/WodEntities'}, default: *problem}
  tally: &tally {200: {$ref: '#/components/responses/Tally'}, default: *problem}
  done: &done {200: {description: Done}, default: *problem}
  object: &object {content: {application/json: {schema: {type: object}}}}
  objects: &objects {content: {application/json: {schema: {type: array, items: {type: object}}}}}
  named: &named {content: {application/json: {schema: {$ref: '#/components/schemas/Named'}}}}
  named-list: &namedList {content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Named'}}}}}
  wod-entity: &wodEntity {content: {application/json: {schema: {$ref: '#/components/schemas/WodEntity'}}}}
  slices: &slices
    parameters:
      - {name: partitions, in: query, description: 'How many; also spelt `count`.', schema: {type: integer, default: 4, minimum: 1, maximum: 1024}}
    responses:
      200: {description: One starting token for each partition, content: {application/json: {schema: {type: array, items: {type: string}}}}}
      default: *problem
  wod-query: &wodQuery
    tags: [Web of Data]
    parameters:
      - {name: subject, in: query, description: The URI to look up or to start from., schema: {type: string}}
      - {name: connected-to, in: query, description: Find the entities that refer to this URI., schema: {type: string}}
      - {name: by, in: query, description: 'With `connected-to`: only by this property.', schema: {type: string}}
      - {name: connected, in: query, description: 'With `subject`: follow this property, or `*`. Alone: a lookup.', schema: {type: string}}
      - {name: incoming, in: query, description: Follow `connected` backwards., schema: {type: boolean}}
      - {name: text, in: query, description: 'Words to search for in titles, labels and descriptions.', schema: {type: string}}
      - {name: prefix, in: query, description: The last word of `text` may be incomplete., schema: {type: boolean}}
      - {name: parts, in: query, description: Give the unmerged parts., schema: {type: boolean}}
      - {name: at, in: query, description: Look the subject up as of this time., schema: {type: string, format: date-time}}
      - *sameas
      - *datasets
      - *take
      - *nextdata
      - *token
      - *expand
      - *exact
      - *consistency
    responses: *wodPage

paths:
  # ---- The service
  /:
    get:
      tags: [Service]
      summary: The hub's name and location
      security: []
      responses: {200: {description: The hub, <<: *object}, 302: {description: A browser is sent to the console}}
  /health:
    get:
      tags: [Service]
      summary: Whether this node is ready
      security: []
      responses: {200: {description: Ready, content: {text/plain: {schema: {const: UP}}}}, default: *problem}
  /openapi.json:
    get:
      tags: [Service]
      summary: This document
      security: []
      responses: {200: {description: The document, <<: *object}}

  # ---- Universal Data API
  /datasets:
    servers: *uda
    get:
      tags: [Universal Data API]
      summary: List the datasets
      responses: {200: {description: Each dataset's name, <<: *objects}, default: *problem}
  /datasets/{dataset}:
    servers: *uda
    parameters: [*dataset]
    get:
      tags: [Universal Data API]
      summary: Describe a dataset, with its counts and its last change
      responses: {200: {description: The dataset, <<: *object}, default: *problem}
    post:
      tags: [Universal Data API]
      summary: Create a dataset
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/DatasetOptions'}}}}
      responses: *done
    patch:
      tags: [Universal Data API]
      summary: Rename a dataset, or change the properties that it searches
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, properties: {ID: {type: string}, search: {type: array, items: {type: string}}}}}}
      responses: *done
    delete:
      tags: [Universal Data API]
      summary: Delete a dataset
      responses: *done
  /datasets/{dataset}/entities:
    servers: *uda
    parameters: [*dataset]
    get:
      tags: [Universal Data API]
      summary: List the live entities, or get one by its id
      parameters: [*id, *from, *since, *limit, *expand, *exact, *etags, *consistency]
      responses: *udaPage
    post:
      tags: [Universal Data API]
      summary: Store and delete entities, all or none
      parameters:
        - {name: universal-data-api-full-sync-id, in: header, schema: {type: string}}
        - {name: universal-data-api-full-sync-start, in: header, schema: {type: boolean}}
        - {name: universal-data-api-full-sync-end, in: header, schema: {type: boolean}}
        - {name: Millrace-Max-Deleted, in: header, description: 'The share of the dataset that the full sync may delete, such as `20%`.', schema: {type: string}}
        - {name: If-Match, in: header, description: 'The etag that each entity must have, or `*` for any live version.', schema: {type: string}}
        - {name: If-None-Match, in: header, description: With `*` no entity may exist yet., schema: {enum: ['*']}}
        - {name: exact, in: query, description: 'Store values as they are sent, also where that drops a language tag or a datatype.', schema: {type: boolean}}
      requestBody: {content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/UdaEntity'}}}, application/ld+json: {}}}
      responses: *tally
  /datasets/{dataset}/import:
    servers: *uda
    parameters: [*dataset]
    post:
      tags: [Universal Data API]
      summary: Import a file, whole or not at all
      description: The parameters are the flags of `millrace import`. A refusal has `lines`, `notes`, `columns` and `rows` where they are known.
      parameters:
        - {name: dryRun, in: query, description: 'Store nothing. Show the first rows and entities, and with the grant read what would change.', schema: {type: boolean}}
        - {name: limit, in: query, description: 'How many entities a dry run shows, up to 100.', schema: {type: integer}}
        - {name: fullSync, in: query, description: 'Delete the entities that the file lacks.', schema: {type: boolean}}
        - {name: maxDeleted, in: query, description: 'Refuse a full sync that would delete more than this share, such as 20%.', schema: {type: string}}
        - {name: allowEmpty, in: query, description: 'Let a full sync of no records empty the dataset.', schema: {type: boolean}}
        - {name: create, in: query, description: 'Create the dataset if it is missing, which needs admin.', schema: {type: boolean}}
        - {name: filename, in: query, description: 'Its extension hints at the format.', schema: {type: string}}
        - {name: id, in: query, description: 'The template of ids, with columns in braces.', schema: {type: string}}
        - {name: ref, in: query, description: 'COLUMN=TEMPLATE makes a reference.', schema: {type: array, items: {type: string}}}
        - {name: title, in: query, description: 'A column that is the title.', schema: {type: array, items: {type: string}}}
        - {name: type, in: query, description: 'COLUMN=TYPE, with number, date, boolean, text or json.', schema: {type: array, items: {type: string}}}
        - {name: split, in: query, description: 'COLUMN=SEPARATOR makes a list.', schema: {type: array, items: {type: string}}}
        - {name: 'null', in: query, description: 'A text that stands for no value.', schema: {type: array, items: {type: string}}}
        - {name: namespace, in: query, description: 'The prefix of property names.', schema: {type: string}}
        - {name: decimal, in: query, description: 'The decimal mark.', schema: {type: string, enum: [point, comma]}}
        - {name: dateOrder, in: query, description: 'The order in dates.', schema: {type: string, enum: [dmy, mdy, ymd]}}
        - {name: firstYear, in: query, description: 'The earliest year that two digits stand for.', schema: {type: integer}}
        - {name: repeatedIds, in: query, description: 'What to do with rows of one id.', schema: {type: string, enum: [stop, first, last, versions]}}
        - {name: emptyIds, in: query, description: 'What to do with rows that have no id.', schema: {type: string, enum: [stop, skip]}}
        - {name: format, in: query, description: 'Detected by default.', schema: {type: string, enum: [csv, tsv, xlsx, xls, ods, parquet, json, jsonl, geojson, xml, uda, wod, turtle, ntriples, nquads, trig, rdfxml, jsonld]}}
        - {name: encoding, in: query, description: 'Such as windows-1250.', schema: {type: string}}
        - {name: delimiter, in: query, description: 'What separates the cells.', schema: {type: string}}
        - {name: noQuotes, in: query, description: 'Quotation marks are ordinary characters.', schema: {type: boolean}}
        - {name: columns, in: query, description: 'The columns of a table with no header, separated by commas.', schema: {type: string}}
        - {name: headerLine, in: query, description: 'The first line of the header.', schema: {type: integer}}
        - {name: headerRows, in: query, description: 'How many rows the header has.', schema: {type: integer}}
        - {name: skipLines, in: query, description: 'Lines to leave out, separated by commas.', schema: {type: string}}
        - {name: keepLines, in: query, description: 'Lines that are records, although they look like totals or notes.', schema: {type: string}}
        - {name: ditto, in: query, description: 'A ditto mark stands for the cell above.', schema: {type: boolean}}
        - {name: verbatim, in: query, description: 'Keep cells exactly.', schema: {type: boolean}}
        - {name: sheet, in: query, description: 'The sheet of a workbook.', schema: {type: string}}
        - {name: member, in: query, description: 'The file in a zip archive.', schema: {type: string}}
        - {name: records, in: query, description: 'The JSON member or XML element that holds the records.', schema: {type: string}}
        - {name: base, in: query, description: 'The base of relative IRIs.', schema: {type: string}}
        - {name: noMetadata, in: query, description: 'Read an exported table like any other.', schema: {type: boolean}}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses: {200: {description: 'The counts, the format and `notes`. A dry run adds `new`, `columns`, `rows` and `entities`.', <<: *object}, default: *problem}
  /datasets/{dataset}/export:
    servers: *uda
    parameters: [*dataset]
    get:
      tags: [Universal Data API]
      summary: Download the live entities as a file
      parameters:
        - {name: format, in: query, description: 'The default is uda.', schema: {type: string, enum: [uda, wod, ndjson, ntriples, nquads, trig, csv, xlsx]}}
        - {name: zip, in: query, description: 'A zip archive, which for CSV also holds its metadata.', schema: {type: boolean}}
        - *consistency
      responses: {200: {description: 'The file. Each `Millrace-Note` header names something that its format cannot hold.', content: {application/octet-stream: {}}}, default: *problem}
  /datasets/{dataset}/entities/history:
    servers: *uda
    parameters: [*dataset]
    get:
      tags: [Universal Data API]
      summary: An entity's versions, newest first
      parameters: [*id, *from, *limit, *expand, *exact, *consistency]
      responses: *udaPage
  /datasets/{dataset}/changes:
    servers: *uda
    parameters: [*dataset]
    get:
      tags: [Universal Data API]
      summary: Follow a dataset's changes
      parameters:
        - *since
        - *limit
        - {name: latestOnly, in: query, description: Leave out versions that have been superseded., schema: {type: boolean}}
        - {name: reverse, in: query, description: Newest first., schema: {type: boolean}}
        - *wait
        - *start
        - *subscriber
        - *expand
        - *exact
        - *consistency
      responses: *udaPage
  /datasets/core.Dataset/entities:
    servers: *uda
    get:
      tags: [Universal Data API]
      summary: The datasets as entities
      parameters: [*id, *from, *limit]
      responses: *udaPage
  /datasets/core.Dataset/changes:
    servers: *uda
    get:
      tags: [Universal Data API]
      summary: The datasets as a feed
      parameters: [*since, *limit]
      responses: *udaPage
  /uda/{store}/changes:
    parameters: [*store]
    get:
      tags: [Universal Data API]
      summary: Follow a store's merged subjects
      parameters: [*datasets, *sameas, *since, *limit, *wait, *start, *subscriber, *expand, *exact]
      responses: *udaPage
  /query:
    post:
      servers: *uda
      tags: [Universal Data API]
      summary: Look a merged entity up, or traverse references
      parameters: [*sameas, *expand, *consistency]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                entityId: {type: string}
                startingEntities: {type: [array, 'null'], items: {type: string}}
                predicate: {type: string}
                inverse: {type: boolean}
                datasets: {type: [array, 'null'], items: {type: string}}
                details: {type: boolean}
                limit: {type: integer}
                continuations: {type: [array, 'null'], items: {type: string}}
                noPartialMerging: {type: boolean}
      responses:
        200: {description: 'A context and the entity; or a context, rows and tokens', content: {application/json: {schema: {type: array}}}}
        default: *problem
    get: {<<: *wodQuery, summary: Query every store that the caller may read}
  /query/namespace:
    servers: *uda
    get:
      tags: [Universal Data API]
      summary: The prefix of a namespace
      parameters: [{name: expansion, in: query, required: true, schema: {type: string}}]
      responses: {200: {description: The prefix and its expansion, <<: *object}, default: *problem}
  /namespaces:
    servers: *uda
    get:
      tags: [Universal Data API]
      summary: Every prefix with its namespace
      responses: {200: {description: From prefix to namespace, <<: *object}, default: *problem}
  /transactions:
    servers: *uda
    post:
      tags: [Universal Data API]
      summary: Write to several datasets, all or none
      requestBody: {required: true, description: '`@context`, and an array of entities under each dataset''s name', <<: *object}
      responses: *tally

  # ---- Web of Data
  /info:
    get:
      tags: [Web of Data]
      summary: The service and its entity
      responses: {200: {description: The service, <<: *named}, default: *problem}
  /nodes:
    get:
      tags: [Web of Data]
      summary: Resolve a node id, or list the registered nodes
      parameters: [*id]
      responses: {200: {description: The node, <<: *wodEntity}, default: *problem}
    post:
      tags: [Web of Data]
      summary: Register a node
      requestBody: {required: true, <<: *wodEntity}
      responses: {201: {description: The node, <<: *wodEntity}, default: *problem}
  /stores:
    get:
      tags: [Web of Data]
      summary: List the stores
      parameters: [*id]
      responses: {200: {description: The stores, <<: *namedList}, default: *problem}
    post:
      tags: [Web of Data]
      summary: Create a store
      requestBody: {required: true, <<: *named}
      responses: {201: {description: The store, <<: *named}, default: *problem}
  /stores/{store}:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: Get a store
      responses: {200: {description: The store, <<: *named}, default: *problem}
    put:
      tags: [Web of Data]
      summary: Replace a store's entity
      requestBody: {required: true, <<: *wodEntity}
      responses: {200: {description: The store, <<: *named}, default: *problem}
    delete:
      tags: [Web of Data]
      summary: Delete a store with its datasets
      responses: *done
  /stores/{store}/query:
    parameters: [*store]
    get: {<<: *wodQuery, summary: 'Look up, traverse or search one store'}
  /stores/{store}/changes:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: Follow a store's merged subjects
      parameters: [*datasets, *sameas, *nextdata, *token, *take, *wait, *start, *subscriber, *expand]
      responses: *wodPage
  /stores/{store}/clusters:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: The largest sameAs clusters, each with its most linked URI
      parameters: [*datasets, {name: limit, in: query, schema: {type: integer, default: 20, maximum: 1000}}, *consistency]
      responses: {200: {description: '`members`, `mostLinked`, its `links`, and whether the cluster is `merged`', <<: *objects}, default: *problem}
  /stores/{store}/subscribers:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: The named subscribers of the merged feed, and their lag
      responses: {200: {description: The subscribers, <<: *objects}, default: *problem}
  /stores/{store}/transactions:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: The transactions of the last 24 hours
      parameters: [{name: status, in: query, schema: {enum: [committed, failed]}}]
      responses: {200: {description: Ids and statuses, <<: *objects}, default: *problem}
    post:
      tags: [Web of Data]
      summary: Write to several datasets, all or none, at most once for an id
      requestBody: {required: true, description: 'An optional `id`, and `operations` with `dataset` and `body`', <<: *object}
      responses: {201: {description: Committed, <<: *object}, default: *problem}
  /stores/{store}/transactions/{transaction}:
    parameters: [*store, {name: transaction, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Web of Data]
      summary: The outcome of a transaction
      responses: {200: {description: Its id and status, <<: *object}, default: *problem}
  /stores/{store}/datasets:
    parameters: [*store]
    get:
      tags: [Web of Data]
      summary: List a store's datasets
      parameters: [*id]
      responses: {200: {description: The datasets, <<: *namedList}, default: *problem}
    post:
      tags: [Web of Data]
      summary: Create a dataset
      requestBody:
        required: true
        content: {application/json: {schema: {allOf: [{$ref: '#/components/schemas/Named'}, {$ref: '#/components/schemas/DatasetOptions'}]}}}
      responses: {201: {description: The dataset, <<: *named}, default: *problem}
  /stores/{store}/datasets/{dataset}:
    parameters: [*store, *dataset]
    get:
      tags: [Web of Data]
      summary: Get a dataset
      responses: {200: {description: The dataset, <<: *named}, default: *problem}
    put:
      tags: [Web of Data]
      summary: Replace a dataset's entity
      requestBody: {required: true, <<: *wodEntity}
      responses: {200: {description: The dataset, <<: *named}, default: *problem}
    delete:
      tags: [Web of Data]
      summary: Delete a dataset
      responses: *done
  /stores/{store}/datasets/{dataset}/entities:
    parameters: [*store, *dataset]
    get:
      tags: [Web of Data]
      summary: List the live entities, or get one by its id
      parameters: [*id, *nextdata, *token, *take, *expand, *consistency]
      responses: *wodPage
    post:
      tags: [Web of Data]
      summary: Store and delete entities, all or none
      parameters: [{name: x-wod-ignoreetags, in: header, schema: {type: boolean}}]
      requestBody: {required: true, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/WodEntity'}}}}}
      responses: *tally
    delete:
      tags: [Web of Data]
      summary: Delete every entity
      responses: *tally
  /stores/{store}/datasets/{dataset}/entities/partitions:
    parameters: [*store, *dataset]
    get: {<<: *slices, tags: [Web of Data], summary: Tokens for listing in parallel}
  /stores/{store}/datasets/{dataset}/entities/history:
    parameters: [*store, *dataset]
    get:
      tags: [Web of Data]
      summary: An entity's versions, newest first
      parameters: [*id, *nextdata, *token, *take, *expand, *consistency]
      responses: *wodPage
  /stores/{store}/datasets/{dataset}/changes:
    parameters: [*store, *dataset]
    get:
      tags: [Web of Data]
      summary: Follow a dataset's changes
      parameters: [*nextdata, *token, *take, *wait, *start, *subscriber, *expand, *consistency]
      responses: *wodPage
  /stores/{store}/datasets/{dataset}/changes/partitions:
    parameters: [*store, *dataset]
    get: {<<: *slices, tags: [Web of Data], summary: Tokens for following in parallel}
  /stores/{store}/datasets/{dataset}/subscribers:
    parameters: [*store, *dataset]
    get:
      tags: [Web of Data]
      summary: A dataset's named subscribers, and their lag
      responses: {200: {description: The subscribers, <<: *objects}, default: *problem}
  /stores/{store}/datasets/{dataset}/merge-operations:
    parameters: [*store, *dataset]
    post:
      tags: [Web of Data]
      summary: Make this dataset equal to another
      requestBody: {required: true, content: {application/json: {schema: {type: object, required: [dataset], properties: {dataset: {type: string}}}}}}
      responses: {201: {description: The operation, <<: *object}, default: *problem}
  /stores/{store}/datasets/{dataset}/merge-operations/{operation}:
    parameters: [*store, *dataset, {name: operation, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Web of Data]
      summary: 'A merge''s status: in-progress, completed or failed'
      responses: {200: {description: The operation, <<: *object}, default: *problem}

  # ---- Jobs
  /jobs:
    servers: *uda
    get:
      tags: [Jobs]
      summary: List the jobs
      responses: {200: {description: The definitions, <<: *objects}, default: *problem}
    post:
      tags: [Jobs]
      summary: Add a job, or replace the one of that id
      requestBody: {required: true, <<: *object}
      responses: {201: {description: The job's id, <<: *object}, default: *problem}
  /jobs/_/status:
    servers: *uda
    get:
      tags: [Jobs]
      summary: List the runs that are under way
      responses: {200: {description: The runs, <<: *objects}, default: *problem}
  /jobs/_/history:
    servers: *uda
    get:
      tags: [Jobs]
      summary: List each job's last run, with its error
      responses: {200: {description: The runs, <<: *objects}, default: *problem}
  /jobs/_/schedules:
    servers: *uda
    get:
      tags: [Jobs]
      summary: List when each cron trigger fires next
      responses: {200: {description: The entries, <<: *object}, default: *problem}
  /jobs/{job}:
    servers: *uda
    parameters: [&job {name: job, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Jobs]
      summary: Get a job, with its token as `source.continuation`
      responses: {200: {description: The definition, <<: *object}, default: *problem}
    delete:
      tags: [Jobs]
      summary: Delete a job
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /job/{job}/status:
    servers: *uda
    parameters: [*job]
    get:
      tags: [Jobs]
      summary: Get the job's run, if one is under way
      responses: {200: {description: One run or none, <<: *objects}, default: *problem}
  /job/{job}/run:
    servers: *uda
    parameters: [*job]
    put:
      tags: [Jobs]
      summary: Run a job now
      parameters: [{name: jobType, in: query, schema: {enum: [incremental, fullsync], default: incremental}}]
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /job/{job}/pause:
    servers: *uda
    parameters: [*job]
    put:
      tags: [Jobs]
      summary: Stop a job and its triggers
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /job/{job}/resume:
    servers: *uda
    parameters: [*job]
    put:
      tags: [Jobs]
      summary: Start a job's triggers again
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /job/{job}/kill:
    servers: *uda
    parameters: [*job]
    put:
      tags: [Jobs]
      summary: End a job's run
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /job/{job}/reset:
    servers: *uda
    parameters: [*job]
    put:
      tags: [Jobs]
      summary: Have a job go on from a token, or from the beginning
      parameters: [*since]
      responses: {200: {description: The job's id, <<: *object}, default: *problem}
  /provider/logins:
    get:
      tags: [Jobs]
      summary: List the outbound logins, with their secrets masked
      responses: {200: {description: The logins, <<: *objects}, default: *problem}
    post:
      tags: [Jobs]
      summary: Add or replace a login
      requestBody: {required: true, <<: *object}
      responses: *done
  /provider/login/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Jobs]
      summary: Get a login, with its secrets masked
      responses: {200: {description: The login, <<: *object}, default: *problem}
    post:
      tags: [Jobs]
      summary: Change a login
      requestBody: {required: true, <<: *object}
      responses: *done
    delete:
      tags: [Jobs]
      summary: Delete a login
      responses: *done

  # ---- Backup
  /backup:
    get:
      tags: [Backup]
      summary: The hub as one archive, with its catalogue and every version
      parameters: [{name: store, in: query, description: Only these stores; repeatable., schema: {type: array, items: {type: string}}}]
      responses: {200: {description: Gzipped lines of JSON, content: {application/gzip: {}}}, default: *problem}
  /restores:
    post:
      tags: [Backup]
      summary: Begin to upload an archive
      responses: {201: {description: 'The restore, with the largest size of a part as `partBytes`', <<: *object}, default: *problem}
  /restores/{restore}:
    parameters: [{name: restore, in: path, required: true, schema: {type: string}}]
    put:
      tags: [Backup]
      summary: Upload the archive's next part
      parameters: [{name: offset, in: query, description: Where in the archive the part starts., schema: {type: integer, default: 0}}]
      requestBody: {content: {application/octet-stream: {}}}
      responses: {200: {description: The restore, <<: *object}, default: *problem}
    post:
      tags: [Backup]
      summary: Check the archive and restore it
      parameters: [{name: replace, in: query, description: Delete the stores that have the same names., schema: {type: boolean}}]
      responses: {200: {description: The restore, <<: *object}, default: *problem}
    get:
      tags: [Backup]
      summary: How the restore stands
      responses: {200: {description: The restore, <<: *object}, default: *problem}

  # ---- Verification
  /verify:
    post:
      tags: [Verification]
      summary: Check that the journal, the links, the writers' indexes and the views agree with the dataset topics
      parameters:
        - {name: store, in: query, description: Only these stores; repeatable., schema: {type: array, items: {type: string}}}
        - {name: repair, in: query, description: 'Repair what differs, and verify again.', schema: {type: boolean}}
      responses:
        200:
          description: 'Lines of JSON whose `type` is progress, difference or foreign, and last a summary. Any other end is a failure.'
          content: {application/x-ndjson: {}}
        default: *problem

  # ---- Linked Data Platform and Terse
  /ldp:
    get:
      tags: [Linked Data]
      summary: The container of the stores
      responses: &graph
        200:
          description: A graph. JSON-LD is Terse where the request names that profile.
          content: &graphs {text/turtle: {}, application/ld+json: {}, application/n-triples: {}, application/json: {}, application/rdf+xml: {}, text/n3: {}}
        304: {description: The client has this representation}
        default: *problem
    options: &capabilities
      tags: [Linked Data]
      summary: The interaction model in Link, the methods in Allow, and the media types that they take
      responses: *done
  /ldp/@constraints:
    get:
      tags: [Linked Data]
      summary: The page that constrainedBy links point to
      security: []
      responses: {200: {description: The constraints, content: {text/plain: {}}}}
  /ldp/{store}:
    parameters: [*store]
    get: {tags: [Linked Data], summary: The container of a store's datasets, responses: *graph}
    options: *capabilities
  /ldp/{store}/{dataset}/{path}:
    parameters:
      - *store
      - *dataset
      - {name: path, in: path, required: true, description: 'Any number of segments; none for the dataset''s own container.', schema: {type: string}}
    get:
      tags: [Linked Data]
      summary: A resource's graph, or a binary's bytes
      parameters:
        - {name: description, in: query, description: With no value; a binary's description., schema: {type: string}}
        - {name: non-member-properties, in: query, description: With no value; a container without its members., schema: {type: string}}
        - {name: firstPage, in: query, description: With no value; the first page of a container., schema: {type: string}}
        - {name: after, in: query, description: The token in a link to the next page., schema: {type: string}}
        - {name: before, in: query, description: The token in a link to the previous page., schema: {type: string}}
        - {name: pageSize, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: type, in: query, description: Only the members of this type; repeatable., schema: {type: array, items: {type: string}}}
        - {name: where, in: query, description: 'Only the members with this predicate and object, as in N-Triples; repeatable.', schema: {type: array, items: {type: string}}}
        - {name: Range, in: header, description: One range of a binary's bytes., schema: {type: string}}
        - {name: Prefer, in: header, description: '`return=representation` with `include` or `omit`.', schema: {type: string}}
        - *consistency
      responses: {<<: *graph, 206: {description: The range of the binary}}
    options: *capabilities
    x-query:
      tags: [Linked Data]
      summary: A container's members that match a form or a Terse example
      requestBody: {content: {application/ld+json: {}, application/x-www-form-urlencoded: {schema: {type: object, properties: {type: {type: string}, where: {type: string}, pageSize: {type: integer}}}}}}
      responses: *graph
    post:
      tags: [Linked Data]
      summary: Create a member of a container
      parameters:
        - {name: Slug, in: header, description: The name wished for., schema: {type: string}}
        - {name: Link, in: header, description: 'The interaction model, with `rel="type"`.', schema: {type: string}}
      requestBody: &resource {content: {<<: *graphs, '*/*': {}}}
      responses: {201: {description: 'Created at Location. `Millrace-Ignored-Terms` names JSON-LD keys that no context defines, as it does for PUT and PATCH.'}, default: *problem}
    put:
      tags: [Linked Data]
      summary: Create or replace a resource
      parameters:
        - {name: If-Match, in: header, description: 'Needed to replace, except in the Terse API.', schema: {type: string}}
        - {name: If-None-Match, in: header, description: '`*` only creates, also at the URL of a deleted resource.', schema: {type: string}}
      requestBody: *resource
      responses: {201: {description: Created}, 204: {description: Replaced}, default: *problem}
    patch:
      tags: [Linked Data]
      summary: Change a resource's graph by SPARQL Update or a Terse patch
      requestBody: {content: {application/sparql-update: {}, application/ld+json: {}}}
      responses: {204: {description: Changed}, default: *problem}
    delete:
      tags: [Linked Data]
      summary: Delete a resource and all below it
      responses: {204: {description: Deleted}, default: *problem}

  # ---- Web Annotation
  # Each path under /oa is the one under /w3c, in the Open Annotation model.
  /w3c/: &annoRoot
    servers: &annoServers [{url: /}, {url: /annotation}]
    get:
      summary: List the containers
      parameters:
        - &annoPage {name: page, in: query, description: 'From 0, with 100 items each.', schema: {type: integer}}
        - &annoAfter {name: after, in: query, description: 'The token in a link to the next page.', schema: {type: string}}
      responses: &annoAnswer
        200: &annoDocument {description: A document, content: &annoFormats {application/ld+json: {}, text/turtle: {}}}
        default: *problem
    options: &annoOptions {summary: The allowed methods, responses: *done}
    post:
      summary: Create a container
      parameters: [&annoSlug {name: Slug, in: header, description: The name to give it., schema: {type: string, maxLength: 100}}]
      requestBody: &annoBody {content: *annoFormats}
      responses: &annoCreated {201: *annoDocument, default: *problem}
  /w3c/{container}/: &annoContainer
    servers: *annoServers
    parameters: [&annoContainerName {name: container, in: path, required: true, schema: {type: string}}]
    get:
      summary: A container, or a page of it
      parameters:
        - *annoPage
        - *annoAfter
        - &annoIris {name: iris, in: query, description: '1 for pages of IRIs.', schema: {enum: [0, 1]}}
        - &annoDesc {name: desc, in: query, description: '1 for pages of whole annotations.', schema: {enum: [0, 1]}}
        - {name: uri, in: query, description: 'Only the annotations with this target.', schema: {type: string}}
      responses: *annoAnswer
    options: *annoOptions
    post: {summary: Create an annotation, parameters: [*annoSlug], requestBody: *annoBody, responses: *annoCreated}
    put:
      summary: Replace a container's description
      parameters: [&annoIfMatch {name: If-Match, in: header, description: 'A tag: bare, quoted or weak.', schema: {type: string}}]
      requestBody: *annoBody
      responses: *annoAnswer
    delete:
      summary: Delete a container and its annotations
      parameters: [*annoIfMatch]
      responses: &annoDeleted {204: {description: Deleted}, default: *problem}
  /w3c/{container}/{annotation}: &annoAnnotation
    servers: *annoServers
    parameters: [*annoContainerName, &annoName {name: annotation, in: path, required: true, schema: {type: string}}]
    get: {summary: An annotation, responses: *annoAnswer}
    options: *annoOptions
    put: {summary: Replace an annotation, parameters: [*annoIfMatch], requestBody: *annoBody, responses: *annoAnswer}
    delete: {summary: Delete an annotation, parameters: [*annoIfMatch], responses: *annoDeleted}
  /w3c/services/history/{container}/{annotation}/{version}: &annoHistory
    servers: *annoServers
    parameters: [*annoContainerName, *annoName, {name: version, in: path, required: true, schema: {type: integer, minimum: 1}}]
    get: {summary: One version of an annotation, responses: *annoAnswer}
  /w3c/services/search: &annoSearch
    servers: *annoServers
    get:
      summary: The annotations that meet every parameter
      parameters:
        - {name: target, in: query, description: 'The id or source of a target.', schema: {type: string}}
        - {name: strict, in: query, description: 'False makes `target` a prefix.', schema: {type: boolean, default: true}}
        - &annoArea {name: xywh, in: query, description: 'An area to overlap, as a media fragment.', schema: {type: string}}
        - &annoSpan {name: t, in: query, description: 'A time span to overlap, as a media fragment.', schema: {type: string}}
        - {name: motivation, in: query, description: 'A term or an IRI.', schema: {type: string}}
        - {name: creator, in: query, description: 'The id, name, nickname or email of a creator.', schema: {type: string}}
        - {name: container, in: query, description: 'A name or a URL.', schema: {type: string}}
        - {name: q, in: query, description: 'Words that the textual bodies must all have.', schema: {type: string}}
        - {name: prefix, in: query, description: 'The last word of `q` may be incomplete.', schema: {type: boolean}}
        - *annoPage
        - *annoAfter
        - *annoIris
        - *annoDesc
      responses: *annoAnswer
  /w3c/services/search/body: &annoByLink
    servers: *annoServers
    get:
      summary: Search by the id or source of a body or target
      parameters:
        - {name: fields, in: query, required: true, description: 'Some of id and source, with commas.', schema: {type: string}}
        - &annoValue {name: value, in: query, required: true, description: 'What to find.', schema: {type: string}}
        - &annoStrict {name: strict, in: query, description: 'Whether the value is exact, and not a prefix.', schema: {type: boolean, default: false}}
        - *annoArea
        - *annoSpan
        - {name: creator, in: query, description: 'The IRI of its creator.', schema: {type: string}}
        - {name: generator, in: query, description: 'The IRI of its generator.', schema: {type: string}}
        - *annoPage
        - *annoAfter
        - *annoIris
        - *annoDesc
      responses: *annoAnswer
  /w3c/services/search/target: *annoByLink
  /w3c/services/search/creator: &annoByAgent
    servers: *annoServers
    get:
      summary: Search by a creator or generator
      parameters:
        - &annoLevels {name: levels, in: query, required: true, description: 'Some of annotation, body and target, with commas.', schema: {type: string}}
        - {name: type, in: query, required: true, description: 'The field to search.', schema: {enum: [id, name, nickname, email, emailsha1]}}
        - *annoValue
        - *annoStrict
        - *annoPage
        - *annoAfter
        - *annoIris
        - *annoDesc
      responses: *annoAnswer
  /w3c/services/search/generator: *annoByAgent
  /w3c/services/search/temporal: &annoByTime
    servers: *annoServers
    get:
      summary: Search by time
      parameters:
        - *annoLevels
        - {name: types, in: query, required: true, description: 'Some of created, modified and generated, with commas. All must hold.', schema: {type: string}}
        - {name: since, in: query, required: true, description: 'The earliest time that counts.', schema: {type: string, format: date-time}}
        - *annoPage
        - *annoAfter
        - *annoIris
        - *annoDesc
      responses: *annoAnswer
  /w3c/services/stats/body: &annoStatistics
    servers: *annoServers
    get:
      summary: How often each id or source occurs
      parameters: [{name: field, in: query, required: true, description: 'What to count.', schema: {enum: [id, source]}}, *annoPage]
      responses: *annoAnswer
  /w3c/services/stats/target: *annoStatistics
  /w3c/services/batch/update: &annoBatchUpdate
    servers: *annoServers
    post: {summary: Replace ids and sources in one transaction, requestBody: *annoBody, responses: *annoAnswer}
  /w3c/services/batch/delete: &annoBatchDelete
    servers: *annoServers
    post: {summary: Delete annotations by ids and sources in one transaction, requestBody: *annoBody, responses: *annoAnswer}
  /oa/: *annoRoot
  /oa/{container}/: *annoContainer
  /oa/{container}/{annotation}: *annoAnnotation
  /oa/services/history/{container}/{annotation}/{version}: *annoHistory
  /oa/services/search: *annoSearch
  /oa/services/search/body: *annoByLink
  /oa/services/search/target: *annoByLink
  /oa/services/search/creator: *annoByAgent
  /oa/services/search/generator: *annoByAgent
  /oa/services/search/temporal: *annoByTime
  /oa/services/stats/body: *annoStatistics
  /oa/services/stats/target: *annoStatistics
  /oa/services/batch/update: *annoBatchUpdate
  /oa/services/batch/delete: *annoBatchDelete
  /user/current:
    servers: *annoServers
    get:
      summary: The caller's id, name and groups
      responses: &annoObject {200: &annoJson {description: An object, content: {application/json: {}}}, default: *problem}
  /group:
    servers: *annoServers
    post: {summary: Create a group from its label, requestBody: *object, responses: {201: *annoJson, default: *problem}}
  /group/{group}:
    servers: *annoServers
    parameters: [&annoGroup {name: group, in: path, required: true, schema: {type: string}}]
    get: {summary: A group, responses: *annoObject}
  /group/{group}/users:
    servers: *annoServers
    parameters: [*annoGroup]
    get: {summary: A group's users, responses: *annoObject}
  /group/{group}/annotations:
    servers: *annoServers
    parameters: [*annoGroup]
    get: {summary: The annotations shared with a group, responses: *annoObject}
  /group/{group}/user/{user}:
    servers: *annoServers
    parameters: [*annoGroup, {name: user, in: path, required: true, schema: {type: string}}]
    post: {summary: Add a user to a group, responses: *done}
    delete: {summary: Remove a user from a group, responses: *done}
  /group/{group}/annotation/{container}/{annotation}:
    servers: *annoServers
    parameters: [*annoGroup, *annoContainerName, *annoName]
    post: {summary: Share an annotation with a group, responses: *done}
    delete: {summary: Stop sharing an annotation with a group, responses: *done}

  # ---- Security and monitoring
  /security/token:
    post:
      tags: [Security]
      summary: Get a token for client credentials, given as HTTP Basic, as fields or as a signed assertion
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [grant_type]
              properties:
                grant_type: {const: client_credentials}
                client_id: {type: string}
                client_secret: {type: string}
                client_assertion_type: {type: string}
                client_assertion: {type: string}
      responses: {200: {description: '`access_token`, `token_type` and `expires_in`', <<: *object}, default: *problem}
  /.well-known/openid-configuration:
    get:
      tags: [Security]
      summary: Where the token endpoint is
      security: []
      responses: {200: {description: The metadata, <<: *object}}
  /security/clients:
    get:
      tags: [Security]
      summary: The clients, by id
      responses: {200: {description: The clients, <<: *object}, default: *problem}
    post:
      tags: [Security]
      summary: Register, change or delete a client
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [ClientID]
              properties:
                ClientID: {type: string}
                PublicKey: {type: [string, 'null'], description: 'An RSA key as PEM, or the Base64 of that.'}
                Secret: {type: [string, 'null'], writeOnly: true}
                Deleted: {type: boolean}
      responses: *done
  /security/clients/{client}:
    parameters: [&client {name: client, in: path, required: true, schema: {type: string}}]
    delete:
      tags: [Security]
      summary: Delete a client with its grants
      responses: *done
  /security/clients/{client}/acl:
    parameters: [*client]
    get:
      tags: [Security]
      summary: The grants of a client, or of an outside issuer's subject
      responses: {200: {description: The grants, <<: *objects}, default: *problem}
    post:
      tags: [Security]
      summary: Replace the grants
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                required: [Resource, Action]
                properties: {Resource: {type: string}, Action: {enum: [read, write, admin]}, Deny: {type: boolean}}
      responses: *done
    delete:
      tags: [Security]
      summary: Remove all the grants
      responses: *done
  /security/quotas:
    get:
      tags: [Security]
      summary: This node's default quota, and the clients that have their own
      responses: {200: {description: '`defaults`, and `clients` by id', <<: *object}, default: *problem}
  /security/clients/{client}/quota:
    parameters: [*client]
    put:
      tags: [Security]
      summary: Replace a client's quota, which holds on each node
      description: 0 is no limit. A member that is left out takes the node's default.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties: {requestsPerSecond: {type: integer}, bytesPerSecond: {type: integer}, streams: {type: integer}}
      responses: {200: {description: The quota in force, <<: *object}, default: *problem}
    delete:
      tags: [Security]
      summary: Return a client to the default quota
      responses: {200: {description: The quota in force, <<: *object}, default: *problem}
  /actuator/health/liveness:
    get:
      tags: [Monitoring]
      summary: Whether the process answers
      security: []
      responses: {200: {description: '`status` is UP', <<: *object}}
  /actuator/health/readiness:
    get: &readiness
      tags: [Monitoring]
      summary: Whether to send requests to this node
      security: []
      responses:
        200: {description: '`status` is UP', <<: *object}
        503: {description: '`status` is OUT_OF_SERVICE, and `message` says why', <<: *object}
  /actuator/health:
    get: *readiness
  /actuator/prometheus:
    get:
      tags: [Monitoring]
      summary: This node's metrics
      responses: {200: {description: The text format of Prometheus, content: {text/plain: {}}}, default: *problem}

  # ---- Console
  /console/{file}:
    parameters: [{name: file, in: path, required: true, description: Empty for the page itself., schema: {type: string}}]
    get:
      tags: [Console]
      summary: The web console and its files
      security: []
      responses: {200: {description: The file}, 304: {description: Not modified}, default: *problem}
  /stores/{store}/statistics:
    parameters: [*store]
    get:
      tags: [Console]
      summary: The counts of every dataset that the caller may read
      parameters: [*consistency]
      responses:
        200:
          description: The datasets, oldest first
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [name, entities, changes]
                  properties:
                    name: {type: string}
                    entities: {type: integer, description: The live entities.}
                    changes: {type: integer, description: The changes ever written.}
                    lastChange: {type: string, format: date-time}
        default: *problem

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, bearerFormat: JWT, description: Needed once the hub has an admin secret or an issuer.}
  parameters:
    store: {name: store, in: path, required: true, schema: {type: string}}
    dataset: {name: dataset, in: path, required: true, schema: {type: string}}
    id: {name: id, in: query, description: 'A URI; in angle brackets, of any scheme.', schema: {type: string}}
    limit: {name: limit, in: query, description: The most entities in the answer. Without it there is no bound., schema: {type: integer}}
    since: {name: since, in: query, description: The token of the last continuation., schema: {type: string}}
    from: {name: from, in: query, description: The token of the last continuation., schema: {type: string}}
    take: {name: take, in: query, description: The most entities in the answer; -1 is all., schema: {type: integer}}
    nextdata: {name: nextdata, in: query, description: The last `x-wod-next-data`., schema: {type: string}}
    token: {name: token, in: query, description: The same as `nextdata`., schema: {type: string}}
    expand: {name: expand, in: query, description: Full URIs and an empty context., schema: {type: boolean}}
    exact: {name: exact, in: query, description: 'Entities as `UdaEntity` with full URIs, and with `exact` where `props` and `refs` would lose something.', schema: {type: boolean}}
    etags: {name: etags, in: query, description: 'Each entity with its `@etag`, which a write honours.', schema: {type: boolean}}
    consistency: {name: consistency, in: query, description: '`eventual` does not wait for the latest writes.', schema: {enum: [strong, eventual]}}
    wait: {name: wait, in: query, description: Seconds for which to hold a request that finds no change., schema: {type: integer, minimum: 0, maximum: 300}}
    start: {name: start, in: query, description: '`now` or a time, in place of a token.', schema: {type: string}}
    subscriber: {name: subscriber, in: query, description: A name under which to record the position., schema: {type: string}}
    sameas: {name: sameas, in: query, description: Which sameAs links to follow., schema: {enum: ['false', 'true', both]}}
    datasets: {name: dataset, in: query, description: A dataset's name or URI; repeatable., schema: {type: array, items: {type: string}}}
  responses:
    Problem:
      description: A refusal that names its cause and its place
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}
    Tally:
      description: What the write did
      content:
        application/json:
          schema:
            type: object
            properties: {received: {type: integer}, changed: {type: integer}, unchanged: {type: integer}, deleted: {type: integer}}
    UdaEntities:
      description: A context, entities and a continuation. Feeds also come as lines or as events.
      content:
        application/json: {schema: {type: [array, object], items: {$ref: '#/components/schemas/UdaEntity'}}}
        application/ld+json: {}
        application/x-ndjson: {}
        text/event-stream: {}
    WodEntities:
      description: A context and entities. Feeds also come as lines or as events, and lookups as RDF.
      headers:
        x-wod-next-data: {description: The token to go on with., schema: {type: string}}
        x-wod-full-sync: {description: Whether to drop all local data first., schema: {type: boolean}}
        x-wod-change-count: {description: The changes ever written to the dataset., schema: {type: integer}}
      content:
        application/json: {schema: {type: array, items: {$ref: '#/components/schemas/WodEntity'}}}
        application/x-ndjson: {}
        text/event-stream: {}
        application/ld+json: {}
        application/n-triples: {}
        text/turtle: {}
  schemas:
    Problem:
      type: object
      required: [status, message]
      properties: {type: {type: string}, title: {type: string}, status: {type: integer}, detail: {type: string}, message: {type: string}}
    UdaEntity:
      type: object
      required: [id]
      properties:
        id: {type: string, description: 'A URI, or `@context` or `@continuation`.'}
        deleted: {type: boolean}
        '@etag': {type: string}
        recorded: {type: integer, description: Nanoseconds since 1970., readOnly: true}
        props: {type: [object, 'null']}
        refs: {type: [object, 'null'], additionalProperties: {type: [string, array, 'null'], items: {type: string}}}
        exact: {type: object, description: 'In place of `props` and `refs`: the entity with each value tagged by its kind, which keeps languages, datatypes and mixed lists.'}
        namespaces: {type: object, additionalProperties: {type: string}}
        token: {type: string}
    WodEntity:
      type: object
      required: ['@id']
      properties:
        '@id': {type: string}
        '@deleted': {type: boolean}
        '@etag': {type: string}
        '@context': {type: object}
    Named:
      type: object
      properties: {name: {type: string}, entity: {$ref: '#/components/schemas/WodEntity'}}
    DatasetOptions:
      type: object
      properties:
        partitions: {type: integer, minimum: 1, maximum: 64, default: 1}
        history: {type: boolean, default: true}
        replayWindow: {type: string, default: 7d}
        search: {type: array, items: {type: string}, description: Further properties for text search.}
        maxDeleted: {type: [string, 'null'], description: 'The share of the dataset that a full sync may delete, such as `20%`.'}
