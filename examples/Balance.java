/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

// Starts SunPKCS11 on the module, and reads the balance through its wrapper. See docs/clients.md.
import java.security.Provider;
import java.security.Security;
import sun.security.pkcs11.wrapper.CK_ATTRIBUTE;
import sun.security.pkcs11.wrapper.PKCS11;
import sun.security.pkcs11.wrapper.PKCS11Constants;

public class Balance {
    public static void main(String[] args) throws Exception {
        String configuration = "--name=T104\nshowInfo=true\nlibrary=" + args[0] + "\n" + args[1];
        Provider provider = Security.getProvider("SunPKCS11").configure(configuration);
        System.out.println("provider: " + provider.getName());

        PKCS11 module = PKCS11.getInstance(args[0], "C_GetFunctionList", null, false);
        long session = module.C_OpenSession(0, PKCS11Constants.CKF_SERIAL_SESSION, null, null);
        CK_ATTRIBUTE[] label = {new CK_ATTRIBUTE(PKCS11Constants.CKA_LABEL, "wallet-balance")};
        CK_ATTRIBUTE[] value = {new CK_ATTRIBUTE(PKCS11Constants.CKA_VALUE)};
        module.C_FindObjectsInit(session, label);
        module.C_GetAttributeValue(session, module.C_FindObjects(session, 1)[0], value);
        System.out.println("balance: " + new String(value[0].getByteArray()));
    }
}
