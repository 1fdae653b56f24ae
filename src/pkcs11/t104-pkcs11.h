/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The vendor mechanisms and return values of t104-pkcs11.so. Use this beside any pkcs11.h.
 *
 * An action is a single-part C_Sign with the private key labelled "hardware-key". Its input and
 * output are ASCII text. A length query or a short buffer performs nothing.
 */
#ifndef T104_PKCS11_H
#define T104_PKCS11_H

/* A buffer of this size holds the output of any action. */
#define T104_ACTION_OUTPUT_MAX 32

/* In the flags of a slot without a token: it is not known to be a working reader with no card. */
#define CKF_T104_MAY_HOLD_CARD 0x80000000UL

/* These need a login. */
#define CKM_T104_SET_TIMEOUT 0x80104001UL /* "10" to "65534", or "never" */
#define CKM_T104_GRANT 0x80104002UL       /* an AID in hex */
#define CKM_T104_REVOKE 0x80104003UL      /* an AID in hex */
#define CKM_T104_CLEANUP 0x80104004UL     /* "yes" */

/* These do not. */
#define CKM_T104_OPEN_CHANNEL 0x80104005UL     /* no input */
#define CKM_T104_PAIR 0x80104006UL             /* the code on the card's screen */
#define CKM_T104_CHALLENGE 0x80104007UL        /* a verifier's challenge in hex */
#define CKM_T104_WALLET_LOAD 0x80104011UL      /* "5", "2.50" or "2.50 ID" */
#define CKM_T104_WALLET_PAY 0x80104012UL       /* "5", "2.50" or "2.50 ID" */
#define CKM_T104_WALLET_RESET 0x80104013UL     /* "yes" */
#define CKM_T104_WALLET_CLEAR_LOG 0x80104014UL /* "yes" */
#define CKM_T104_WALLET_REGISTER 0x80104015UL  /* "yes" */

/* These need no login, but the purse and its keys. For a refund, a journal will also do. */
#define CKM_T104_WALLET_REFUND 0x80104016UL      /* the id of a payment or a load */
#define CKM_T104_WALLET_CASH_OUT 0x80104017UL    /* "2.50" or "2.50 ID" */
#define CKM_T104_WALLET_REFUND_PART 0x80104018UL /* "2.50 ID" */
#define CKM_T104_DISPLAY 0x80104021UL            /* digits */

/* The money may have moved, or the PIN may have changed. Repeat a sale only under its id. */
#define CKR_T104_OUTCOME_UNKNOWN 0x80104101UL
#define CKR_T104_INSUFFICIENT_FUNDS 0x80104102UL
#define CKR_T104_WALLET_NOT_SET_UP 0x80104103UL /* not registered */
#define CKR_T104_WALLET_NOT_GRANTED 0x80104104UL
#define CKR_T104_OVER_CEILING 0x80104105UL
#define CKR_T104_DECIMAL_SLOT 0x80104106UL
#define CKR_T104_NO_WALLET 0x80104107UL
#define CKR_T104_NO_CONTAINER 0x80104108UL
#define CKR_T104_WRONG_CODE 0x80104109UL
#define CKR_T104_NO_KEYS 0x8010410AUL      /* no key file is named, or it cannot be used */
#define CKR_T104_FOREIGN_CARD 0x8010410BUL /* the card did not prove that it holds the key */
#define CKR_T104_NOT_ISSUER 0x8010410CUL
#define CKR_T104_TILL_REVOKED 0x8010410DUL
#define CKR_T104_OVER_LIMIT 0x8010410EUL
#define CKR_T104_ID_IN_USE 0x8010410FUL
#define CKR_T104_NOT_REFUNDABLE 0x80104110UL
#define CKR_T104_BLOCKED_CARD 0x80104111UL /* the blocklist has this card */
#define CKR_T104_JOURNAL 0x80104112UL      /* the journal or the blocklist cannot be used */

#endif
