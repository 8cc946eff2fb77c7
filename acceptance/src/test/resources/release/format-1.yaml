# What a hub of stored format 1 is filled with, and what it and every later release must answer.
# Add steps; never change or remove one. ${NAME} is what an earlier step saved: the first group of its pattern, matched
# against the answer's headers and body. "has" lists texts that must come in that order.

fill:
  - {send: POST /datasets/people}
  - {send: POST /datasets/wide, body: '{"partitions":3,"history":false,"search":["https://example.org/code"]}'}
  - {send: POST /datasets/synced}
  - {send: POST /datasets/copy}
  - {send: POST /datasets/gone}
  - {send: GET /datasets/gone/changes, save: {GONE: '"token":"(\w+)"'}}
  - {send: DELETE /datasets/gone}
  - send: POST /datasets/people/entities
    body: |
      [{"id":"@context","namespaces":{"_":"https://example.org/"}},
       {"id":"ada","props":{"wod:title":"Ada Lovelace","n":9007199254740993,"born":"xsd:date:1815-12-10","raw":{"a":[null]}},"refs":{"knows":"charles"}},
       {"id":"charles","props":{"address":{"props":{"city":"London"}}}},
       {"id":"removed"}]
  - {send: 'GET /datasets/people/changes?limit=1', save: {AFTER_ADA: '"token":"(\w+)"'}}
  - {send: 'GET /datasets/people/entities?limit=1', save: {LISTING: '"token":"(\w+)"'}}
  - {send: 'GET /stores/default/changes?dataset=people&sameas=both', save: {MERGED: 'x-wod-next-data: (\w+)'}}
  - send: POST /stores/default/transactions
    status: 201
    body: &transaction |
      {"id":"once","operations":[
        {"dataset":"people","body":[{"@id":"https://example.org/removed","@deleted":true}]},
        {"dataset":"wide","body":[{"@context":{"_":"https://example.org/"},"@id":"countess","code":"XK7","mixed":[1,"<ada>"],"wod:sameas":"<ada>"}]}]}
  - {send: 'GET /stores/default/datasets/people/entities?id=https://example.org/charles', save: {ETAG: '"@etag":"([^"]+)"'}}
  - {send: POST /datasets/synced/entities, body: '[{"id":"urn:sent"},{"id":"urn:unsent"}]'}
  - send: POST /datasets/synced/entities
    headers: [universal-data-api-full-sync-id, s, universal-data-api-full-sync-start, 'true']
    body: '[{"id":"urn:sent"}]'
  - {send: POST /stores, status: 201, body: '{"name":"other","entity":{"@id":"urn:store:other"}}'}
  - {send: POST /uda/other/datasets/notes}
  - send: POST /ldp/other/notes/
    status: 201
    headers: [Content-Type, text/turtle, Slug, first]
    body: '<> <http://purl.org/dc/terms/title> "Poznámka"@cs ; <urn:by> [ <urn:name> "Ada" ] .'
  - {send: POST /ldp/other/notes/, status: 201, headers: [Content-Type, image/png, Slug, picture], body: not really a picture}
  - send: POST /ldp/other/notes/
    status: 201
    headers: [Content-Type, &terse 'application/ld+json; profile="http://zenomt.com/ns/jsonld-terse http://zenomt.com/ns/terse-api"', Slug, terse]
    body: '{"@id":"","https://example.org/count":7}'
  - {send: POST /w3c/, status: 201, headers: [Slug, margins], body: '{"label":"Margins"}'}
  - send: POST /w3c/margins/
    status: 201
    headers: [Slug, ship]
    body: '{"type":"Annotation","own":1,"body":{"type":"TextualBody","value":"A ship"},"target":"https://example.org/canvas#xywh=10,10,20,20"}'
  - {send: POST /nodes, status: 201, body: '{"@id":"urn:node","wod:endpoint":"https://node.example/"}'}
  - send: POST /jobs
    status: 201
    body: |
      {"id":"copier","paused":true,"source":{"Type":"DatasetSource","Name":"people"},"sink":{"Type":"DatasetSink","Name":"copy"},
       "triggers":[{"triggerType":"cron","jobType":"incremental","schedule":"@every 24h"}]}
  - {send: 'GET /datasets/people/changes?subscriber=ledger&since=${AFTER_ADA}'}
  - {send: GET /stores/default/datasets/people/subscribers}

# Asked of the build that filled the hub, and again of the build that opens it.
ask:
  - {send: GET /datasets, has: ['"copy"', '"people"', '"synced"', '"wide"'], lacks: ['"gone"']}
  - {send: 'GET /stores?id=urn:store:other', has: ['"name":"other"']}
  - send: GET /datasets/people/changes
    has: ['"ns3":"https://example.org/"', '"id":"ns3:ada"', '"ns3:born":"xsd:date:1815-12-10"', '"ns3:n":9007199254740993', '"a":[null]', '"ns3:city":"London"', '"deleted":true']
  - {send: 'GET /datasets/people/changes?since=${AFTER_ADA}', has: ['ns3:charles', 'ns3:removed', '"deleted":true'], lacks: [Lovelace, fullsync]}
  - {send: 'GET /datasets/people/changes?since=${GONE}', has: ['universal-data-api-fullsync: true', Lovelace]}
  - {send: 'GET /datasets/people/entities?from=${LISTING}', has: ['"id":"ns3:charles"'], lacks: [Lovelace, removed]}
  - {send: 'GET /stores/default/changes?dataset=people&sameas=both&nextdata=${MERGED}', has: ['x-wod-full-sync: false', '"ns3:removed","@deleted":true'], lacks: [Lovelace]}
  - {send: 'GET /stores/default/query?subject=https://example.org/ada&sameas=both', has: [Lovelace, '"ns3:mixed":[1,"<ns3:ada>"]']}
  - {send: 'GET /stores/default/query?connected-to=https://example.org/charles', has: ['"@id":"ns3:ada"']}
  - {send: 'GET /stores/default/query?text=xk7', has: ['ns3:countess']}
  - {send: 'GET /stores/default/datasets/people/entities/history?id=https://example.org/removed', has: ['"@version":2', '"@version":1']}
  - {send: GET /stores/default/datasets/people/subscribers, has: ['"ledger"', '"changesBehind":3']}
  - {send: GET /ldp/other/notes/, headers: [Accept, application/n-triples], has: ['/ldp/other/notes/first>']}
  - {send: GET /ldp/other/notes/first, has: ['"Poznámka"@cs']}
  - {send: GET /ldp/other/notes/picture, has: [image/png, not really a picture]}
  - {send: GET /ldp/other/notes/terse, headers: [Accept, *terse], has: ['count":7']}
  - {send: GET /w3c/margins/ship, has: ['"own":1']}
  - {send: GET /oa/margins/ship, has: [hasTarget]}
  - {send: 'GET /w3c/services/search?target=https://example.org/canvas&xywh=0,0,15,15&q=ship', has: ['/w3c/margins/ship']}
  - {send: 'GET /nodes?id=urn:node', has: ['https://node.example/']}
  - {send: GET /jobs/copier, has: ['"DatasetSink"']}

# Work that was begun before the upgrade goes on after it.
continue:
  - {send: POST /datasets/people/entities, body: '{"id":"https://example.org/charles","props":{"https://example.org/address":{"props":{"https://example.org/city":"London"}}}}', has: ['"unchanged":1']}
  - {send: POST /stores/default/datasets/people/entities, body: '{"@id":"https://example.org/charles","@etag":"${ETAG}"}', has: ['"changed":1']}
  - {send: POST /stores/default/transactions, status: 201, body: *transaction, has: ['"changed":1', '"deleted":1']}
  - {send: POST /datasets/synced/entities, headers: [universal-data-api-full-sync-id, s, universal-data-api-full-sync-end, 'true'], has: ['"deleted":1']}
  - {send: GET /datasets/synced/entities, has: ['urn:sent'], lacks: ['urn:unsent']}
