import { type Cluster, ClusterSubscriptions } from './cluster-subscriptions';
import { type IoRedisSubscriber, IoRedisSubscriptions } from './ioredis-subscriptions';
import { type Subscriber, SubscriptionQueue, type Subscriptions } from './subscription-queue';

/** What this client needs for its subscriptions to survive an outage. Nothing, if it is unknown. */
export function subscriptionsOf(client: object): Subscriptions | undefined {
  if ((client as Cluster).isCluster || 'getSlotMaster' in client) {
    return new ClusterSubscriptions(client as Cluster);
  }
  if ('status' in client && 'options' in client) {
    return new IoRedisSubscriptions(client as IoRedisSubscriber);
  }
  return 'isReady' in client ? new SubscriptionQueue(client as Subscriber) : undefined;
}
