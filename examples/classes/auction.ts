import { IsInt, Min } from 'class-validator';
import { ControllerError } from 'socket.io-driver';
import {
  CurrentUser,
  EmitOnSuccess,
  MessageBody,
  NspParam,
  OnConnect,
  OnMessage,
  SocketController,
} from 'socket.io-driver/decorators';

class Bid {
  @IsInt()
  @Min(1)
  amount!: number;
}

interface Leader {
  amount: number;
  name?: string;
}

@SocketController('/lots/:lot')
export class Auction {
  #leaders = new Map<string, Leader>();

  @OnConnect()
  @EmitOnSuccess('leader')
  leaderOf(@NspParam('lot') lot: string): Leader {
    return this.#leaders.get(lot) ?? { amount: 0 };
  }

  // tsx records no parameter types, so @MessageBody is told the class.
  @OnMessage('bid')
  @EmitOnSuccess('leader', { to: 'all' })
  bid(
    @NspParam('lot') lot: string,
    @CurrentUser() name: string,
    @MessageBody(0, Bid) { amount }: Bid,
  ): Leader {
    const highest = this.leaderOf(lot).amount;
    if (amount <= highest) throw new ControllerError('TOO_LOW', `Bid more than ${highest}`);
    this.#leaders.set(lot, { amount, name });
    return { amount, name };
  }
}
