// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

interface Token {
    function transfer(address to, uint256 amount) external returns (bool);
    function transferFrom(address from, address to, uint256 amount) external returns (bool);
}

/// A stand-in for Tempo's channel precompile (TIP-1034), with the interface that the mppx library calls.
contract Escrow {
    struct Descriptor { address payer; address payee; address operator; address token; bytes32 salt; address authorizedSigner; bytes32 expiringNonceHash; }
    struct State { uint96 settled; uint96 deposit; uint32 closeRequestedAt; }
    struct Channel { Descriptor descriptor; State state; }

    event ChannelOpened(bytes32 indexed channelId, address indexed payer, address indexed payee, address operator, address token, address authorizedSigner, bytes32 salt, bytes32 expiringNonceHash, uint96 deposit);
    event Settled(bytes32 indexed channelId, address indexed payer, address indexed payee, uint96 cumulativeAmount, uint96 deltaPaid, uint96 newSettled);
    event TopUp(bytes32 indexed channelId, address indexed payer, address indexed payee, uint96 additionalDeposit, uint96 newDeposit);
    event CloseRequested(bytes32 indexed channelId, address indexed payer, address indexed payee, uint256 closeGraceEnd);
    event ChannelClosed(bytes32 indexed channelId, address indexed payer, address indexed payee, uint96 settledToPayee, uint96 refundedToPayer);

    /// By salt. A contract cannot read its transaction's hash, so the test's proxy writes it into this first slot.
    mapping(bytes32 => bytes32) private nonceHashes;
    mapping(bytes32 => State) private states;

    uint64 public constant CLOSE_GRACE_PERIOD = 900;

    function open(address payee, address operator, address token, uint96 deposit, bytes32 salt, address authorizedSigner) external returns (bytes32 id) {
        Descriptor memory d = Descriptor(msg.sender, payee, operator, token, salt, authorizedSigner, nonceHashes[salt]);
        id = idOf(d);
        require(deposit > 0 && states[id].deposit == 0, "cannot open");
        states[id].deposit = deposit;
        require(Token(token).transferFrom(msg.sender, address(this), deposit));
        emit ChannelOpened(id, msg.sender, payee, operator, token, authorizedSigner, salt, d.expiringNonceHash, deposit);
    }

    function topUp(Descriptor memory d, uint96 additionalDeposit) external {
        (bytes32 id, State storage state) = opened(d, d.payer);
        state.deposit += additionalDeposit;
        state.closeRequestedAt = 0;
        require(Token(d.token).transferFrom(msg.sender, address(this), additionalDeposit));
        emit TopUp(id, d.payer, d.payee, additionalDeposit, state.deposit);
    }

    function settle(Descriptor memory d, uint96 cumulativeAmount, bytes calldata signature) external {
        (bytes32 id, State storage state) = opened(d, d.payee);
        require(state.settled < cumulativeAmount && cumulativeAmount <= state.deposit, "bad amount");
        checkVoucher(d, id, cumulativeAmount, signature);
        uint96 delta = cumulativeAmount - state.settled;
        state.settled = cumulativeAmount;
        require(Token(d.token).transfer(d.payee, delta));
        emit Settled(id, d.payer, d.payee, cumulativeAmount, delta, cumulativeAmount);
    }

    function close(Descriptor memory d, uint96 cumulativeAmount, uint96 captureAmount, bytes calldata signature) external {
        (bytes32 id, State storage state) = opened(d, d.payee);
        require(state.settled <= captureAmount && captureAmount <= cumulativeAmount && captureAmount <= state.deposit, "bad amount");
        if (captureAmount > state.settled) {
            checkVoucher(d, id, cumulativeAmount, signature);
            require(Token(d.token).transfer(d.payee, captureAmount - state.settled));
        }
        refund(d, id, captureAmount);
    }

    function requestClose(Descriptor memory d) external {
        (bytes32 id, State storage state) = opened(d, d.payer);
        if (state.closeRequestedAt == 0) state.closeRequestedAt = uint32(block.timestamp);
        emit CloseRequested(id, d.payer, d.payee, state.closeRequestedAt + CLOSE_GRACE_PERIOD);
    }

    function withdraw(Descriptor memory d) external {
        (bytes32 id, State storage state) = opened(d, d.payer);
        require(state.closeRequestedAt != 0 && block.timestamp >= state.closeRequestedAt + CLOSE_GRACE_PERIOD, "too early");
        refund(d, id, state.settled);
    }

    function getChannel(Descriptor memory d) external view returns (Channel memory) {
        return Channel(d, states[idOf(d)]);
    }

    function getChannelState(bytes32 id) external view returns (State memory) {
        return states[id];
    }

    function getChannelStatesBatch(bytes32[] calldata ids) external view returns (State[] memory found) {
        found = new State[](ids.length);
        for (uint256 i; i < ids.length; i++) found[i] = states[ids[i]];
    }

    function idOf(Descriptor memory d) private view returns (bytes32) {
        return keccak256(abi.encode(d, address(this), block.chainid));
    }

    function opened(Descriptor memory d, address caller) private view returns (bytes32 id, State storage state) {
        id = idOf(d);
        state = states[id];
        require(state.deposit > 0 && msg.sender == caller, "not the caller's open channel");
    }

    function refund(Descriptor memory d, bytes32 id, uint96 collected) private {
        uint96 rest = states[id].deposit - collected;
        delete states[id];
        if (rest > 0) require(Token(d.token).transfer(d.payer, rest));
        emit ChannelClosed(id, d.payer, d.payee, collected, rest);
    }

    function checkVoucher(Descriptor memory d, bytes32 id, uint96 amount, bytes calldata signature) private view {
        bytes32 domain = keccak256(abi.encode(
            keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
            keccak256("TIP20 Channel Reserve"), keccak256("1"), block.chainid, address(this)));
        bytes32 voucher = keccak256(abi.encode(keccak256("Voucher(bytes32 channelId,uint96 cumulativeAmount)"), id, amount));
        bytes32 digest = keccak256(abi.encodePacked("\x19\x01", domain, voucher));
        address signer = ecrecover(digest, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
        require(signer == (d.authorizedSigner == address(0) ? d.payer : d.authorizedSigner), "bad signature");
    }
}
