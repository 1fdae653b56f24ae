/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Amounts, receipts and transfers, for either wallet. Every amount is in hundredths. */
#ifndef WALLET_MONEY_H
#define WALLET_MONEY_H

#include "wallet/error.h"

enum t104_wallet_kind { T104_VENDOR_WALLET, T104_PURSE };

enum {
	T104_UNIT = 100,
	T104_VENDOR_AMOUNT_MAX = 1000 * T104_UNIT,
	T104_PURSE_AMOUNT_MAX = 99999999,
	T104_AMOUNT_TEXT_MAX = 24,
	T104_ID_MAX = 64, /* characters */
	T104_ID_SIZE = 4 * T104_ID_MAX + 1,
	T104_LOG_MAX = 100,
	T104_TIME_LEN = 5,
	T104_LOG_TEXT_MAX = 4 * 250, /* escaped */
	T104_ISSUER_TILL = 0,
	T104_TILLS_MAX = 127, /* with the desks */
	T104_DESK_BASE = 128, /* desk N has this number plus N */
	T104_NUMBERS = 256,   /* of the issuer, the tills and the desks */
	T104_LIFE_MIN = 0x8000,
	T104_SALE_LEN = 8,
	T104_RECEIPT_LEN = 42,
};

enum t104_slot { T104_SLOT_BALANCE = 0x00, T104_SLOT_PAYMENT = 0x10, T104_SLOT_LOADED = 0x20 };

/* The purse has no reset. To the vendor's wallet a refund is a load, and it has no later kind. */
enum t104_transfer_kind {
	T104_LOAD,
	T104_PAY,
	T104_RESET,
	T104_REFUND, /* of a payment */
	T104_CASH_OUT,
	T104_LOAD_REFUND,
};

/* The purse's proof of one movement. The counter is 0 where there is none. */
struct t104_receipt {
	enum t104_transfer_kind kind;
	uint32_t counter, amount, balance;
	uint32_t seconds; /* since 1970 */
	uint16_t life;    /* new at each issuing, and 0 for version 1; the counter is this life's */
	uint8_t till;
	uint8_t sale[T104_SALE_LEN]; /* a refund has that of its payment or load */
	uint8_t bytes[T104_RECEIPT_LEN];
};

/* A wallet's three slots. The vendor's applet cannot read one in which another left a decimal. */
struct t104_figures {
	struct t104_figure {
		uint64_t value;
		bool decimal;
	} balance, payment, loaded;
};

/* What a till is shown of a card's receipts, and the figures that come with them. */
struct t104_receipts {
	struct t104_receipt newest;
	struct t104_receipt last; /* that till's own */
	struct t104_figures figures;
};

struct t104_log_entry {
	bool is_notice;
	char time[sizeof("2255-255-255T255:255")]; /* the vendor's applet stores any five bytes */
	char text[T104_LOG_TEXT_MAX + 1];          /* "+25", "-7.50" or a notice; safe to print */
	struct t104_receipt receipt;
};

struct t104_wallet_state {
	uint64_t balance;
	bool decimal;     /* the balance is one that the vendor's applet cannot read */
	uint8_t entries;  /* in the vendor's log */
	uint32_t counter; /* of the purse's newest receipt */
	uint16_t life;    /* of the purse */
};

/*
 * The caller sets kind, amount and id, and for a refund what it knows of the sale. The wallet fills
 * in the rest, which is enough to settle it.
 */
struct t104_transfer {
	enum t104_transfer_kind kind;
	uint64_t amount;       /* 0 refunds a whole sale, or cashes out the whole balance */
	char id[T104_ID_SIZE]; /* the name of the sale, or "" */
	enum t104_wallet_kind wallet;
	uint32_t seconds; /* since 1970 */
	struct t104_wallet_state before, after;
	bool undecidable; /* with T104_ERR_OUTCOME_UNKNOWN: no later tap can tell either */
	uint8_t time[T104_TIME_LEN]; /* as sent to the vendor's wallet; all zero if not known */
	/* The purse's part */
	uint8_t till;
	uint8_t sale[T104_SALE_LEN];
	bool repeated; /* the card had made this sale already, and nothing moved now */
	struct t104_receipt receipt; /* of this transfer; in a repeat it may be another desk's */
	struct t104_receipt newest;  /* on the card, when we last asked */
	struct t104_receipt last;    /* this till's on the card, when we last asked */
	/* What a refund gives back. Without it, that can only be this till's last receipt. */
	struct t104_receipt original;
	/*
	 * Rule 11. If set, it is called inside the transaction, with all that settling needs, just
	 * before the command goes out. False keeps the command back.
	 */
	bool (*record_intent)(const struct t104_transfer *transfer, void *context);
	void *context;
};

/* Text from people, as in "25" for the vendor's wallet, and "2.50" or "2,5" for the purse. */
error_code t104_parse_amount(enum t104_wallet_kind wallet, struct cursor text, uint64_t *amount);
/* The same for a balance, which may be 0, or more than one transfer can move. */
bool t104_parse_balance(struct cursor text, uint64_t *balance);
error_code t104_check_amount(enum t104_wallet_kind wallet, uint64_t amount);
/* T104_OK if this wallet can be reset, and its log cleared. */
error_code t104_check_erasable(enum t104_wallet_kind wallet);
void t104_print_amount(struct writer *out, enum t104_wallet_kind wallet, uint64_t amount);
error_code t104_parse_id(struct cursor text, char id[T104_ID_SIZE]);
/* True if it takes its amount off the balance. */
bool t104_kind_debits(enum t104_transfer_kind kind);
/* True for a payment or a cash-out, for which the customer gets something. */
bool t104_kind_spends(enum t104_transfer_kind kind);
/* True if it gives back a payment or a load. */
bool t104_kind_refunds(enum t104_transfer_kind kind);

#endif
