// One ticket's receipts are one hash, so that Redis can lose them only all together, and a missing
// field proves that a call never started. Only OPEN creates a hash. Its fields, in version 1:
//
//     server          Redis's `run_id` when the hash was made
//     replication     its `master_replid` then, if it had replicas or had been one; optional
//     bytes           192 for each receipt, and the length of each answer
//     <client>        how many receipts that client has here
//     <client>:<id>   the receipt of that client's request `id`, which is one of:
//
//     running:<time>:<token>   `time` is a lease, in ms by Redis's clock. An expired one means `lost`
//     answer:<JSON>            see receipt-format.ts
//     lost                     it has run, and there is no answer. Any other text means the same
//
// <client> is the first 18 bytes of the SHA-256 of the JSON `[namespace, key]`, in base64url.

/** For this many milliseconds after its node last said so, a call counts as running. */
export const LEASE = 5000;
/** An answer up to this length is always kept. */
export const SMALL_ANSWER = 1024;

/** The bytes that a receipt counts for without its answer. */
const RECEIPT_BYTES = 192;
/** A client with no more receipts than this is refused only when the hash is quite full. */
const FAIR_SHARE = 100;

/**
 * A restart from a snapshot, or a failover, may lose the last writes. A restart changes the run id,
 * and so does a move to another server. A server that is demoted and promoted again keeps its run id,
 * but gets a new replication id, and shows the old one as `master_replid2`, which was all zeros.
 */
const IDENTITY = `
local function info(section)
  local text = redis.pcall('INFO', section)
  return type(text) == 'string' and text or ''
end
local function runId() return info('server'):match('run_id:(%x+)') or '' end
local replication
local function ofReplication(pattern)
  replication = replication or info('replication')
  return replication:match(pattern)
end
local function replicationId() return ofReplication('master_replid:(%x+)') end
local function wasPromoted() return ofReplication('master_replid2:0*[1-9a-f]') end`;

const NOW = `
local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
local function lease(token) return string.format('running:%.0f:%s', now() + ${LEASE}, token) end`;

const HOLDS = `
local function holds(field, token)
  return (redis.call('HGET', KEYS[1], field) or ''):match('^running:%d+:(.*)') == token
end`;

const REMOVE = `
local function remove(client, field, answerBytes)
  redis.call('HDEL', KEYS[1], field)
  redis.call('HINCRBY', KEYS[1], 'bytes', -${RECEIPT_BYTES} - answerBytes)
  if redis.call('HINCRBY', KEYS[1], client, -1) == 0 then redis.call('HDEL', KEYS[1], client) end
end`;

/**
 * Arguments: the lifetime. Answers `blind` if Redis does not say what a failover would change. A lone
 * server's replication id is not kept, since it changes, with nothing lost, when a replica first joins.
 */
export const OPEN = `${IDENTITY}
local server = runId()
redis.call('HSET', KEYS[1], 'server', server, 'bytes', 0)
redis.call('PEXPIRE', KEYS[1], ARGV[1])
if not replicationId() then return 'blind' end
if wasPromoted() or ofReplication('repl_backlog_active:1') then
  redis.call('HSET', KEYS[1], 'replication', replicationId())
end
return server == '' and 'blind' or 'opened'`;

/** Arguments: client, id, token, the hash's most bytes, and the ids of the calls that are done. */
export const CLAIM = `${IDENTITY}${NOW}${REMOVE}
local client, token, maxBytes = ARGV[1], ARGV[3], tonumber(ARGV[4])
local server, history = unpack(redis.call('HMGET', KEYS[1], 'server', 'replication'))
if not server then return 'outdated' end
for i = 5, #ARGV do
  local field = client .. ':' .. ARGV[i]
  local receipt = redis.call('HGET', KEYS[1], field) or ''
  if receipt == 'lost' then remove(client, field, 0)
  elseif receipt:sub(1, 7) == 'answer:' then remove(client, field, #receipt) end
end
local field = client .. ':' .. ARGV[2]
local receipt, bytes, count = unpack(redis.call('HMGET', KEYS[1], field, 'bytes', client))
if receipt then
  local expiry, holder = receipt:match('^running:(%d+):(.*)')
  if not expiry then return receipt end
  if holder == token then return 'granted' end
  return tonumber(expiry) > now() and 'running' or 'lost'
end
if server ~= runId() then return 'outdated' end
if history and history ~= replicationId() then return 'outdated' end
if not history and wasPromoted() then return 'outdated' end
if tonumber(bytes) > maxBytes * (tonumber(count or 0) < ${FAIR_SHARE} and 1 or 0.75) then return 'full' end
redis.call('HSET', KEYS[1], field, lease(token))
redis.call('HINCRBY', KEYS[1], 'bytes', ${RECEIPT_BYTES})
redis.call('HINCRBY', KEYS[1], client, 1)
return 'granted'`;

/** Arguments: field, token, the hash's most bytes, and the answer or `lost`. */
export const FINISH = `${HOLDS}
if not holds(ARGV[1], ARGV[2]) then return end
local receipt, bytes = ARGV[4], redis.call('HGET', KEYS[1], 'bytes')
if #receipt > ${SMALL_ANSWER} and bytes + #receipt > ARGV[3] / 2 then receipt = 'lost' end
redis.call('HSET', KEYS[1], ARGV[1], receipt)
if receipt ~= 'lost' then redis.call('HINCRBY', KEYS[1], 'bytes', #receipt) end`;

/** Arguments: field, token, client. */
export const RELEASE = `${HOLDS}${REMOVE}
if holds(ARGV[1], ARGV[2]) then remove(ARGV[3], ARGV[1], 0) end`;

/** Arguments: a field and its token, any number of times. */
export const RENEW = `${NOW}${HOLDS}
for i = 1, #ARGV, 2 do
  if holds(ARGV[i], ARGV[i + 1]) then redis.call('HSET', KEYS[1], ARGV[i], lease(ARGV[i + 1])) end
end`;
