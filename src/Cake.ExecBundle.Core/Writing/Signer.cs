using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Cake.ExecBundle.Core.Writing;

/// <summary>A private key, and the ZIP comment that it makes; <see cref="BundleSignature"/> has the layout.</summary>
internal sealed class Signer : IDisposable
{
    private const int FewestRsaBits = 2048;

    private readonly AsymmetricAlgorithm key;
    private readonly byte[] signedLines;

    private Signer(AsymmetricAlgorithm key)
    {
        this.key = key;
        signedLines = Encoding.ASCII.GetBytes(BundleSignature.SignedLines(key.ExportSubjectPublicKeyInfo()));
    }

    public int CommentLength => signedLines.Length + BundleSignature.LastLineLength(key);

    public static Signer? Load(KeyPlan? plan)
    {
        if (plan is null)
        {
            return null;
        }

        // Whatever is not a file is not shown: a caller may have passed the key's text for its path.
        if (!File.Exists(plan.Path))
        {
            throw new BundleException(
                PackProblem.BadSigningKey,
                $"SigningKey {(plan.Path.Contains("-----", StringComparison.Ordinal) || plan.Path.Length > 200 ? "" : $"'{plan.Path}' ")}is not a file. Give the path of a PEM or PFX private key.");
        }

        try
        {
            var bytes = File.ReadAllBytes(plan.Path);
            var text = TextFile.Decode(bytes);
            var key = text.Contains("-----BEGIN", StringComparison.Ordinal) ? FromPem(text, plan.Password) : FromPfx(bytes, plan.Password);
            if (key is ECDsa curve)
            {
                BundleSignature.OrderOf(curve);
            }

            return key is not RSA { KeySize: < FewestRsaBits } ? new Signer(key) : throw new CryptographicException($"An RSA key needs {FewestRsaBits} bits or more.");
        }
        catch (Exception exception) when (exception is CryptographicException or ArgumentException or PlatformNotSupportedException || BundleException.IsFileFault(exception))
        {
            throw new BundleException(
                PackProblem.BadSigningKey,
                $"SigningKey '{plan.Path}' cannot be used: {exception.Message} It has to be an ECDSA or RSA private key, as PEM or PFX; a password goes in SigningKeyPassword or EXECBUNDLE_SIGNING_KEY_PASSWORD.");
        }
    }

    public void Dispose() => key.Dispose();

    /// <summary>Appends the comment to a file that is whole but for it.</summary>
    public void Sign(Stream file)
    {
        file.Seek(0, SeekOrigin.End);
        file.Write(signedLines);
        file.Position = 0;
        var hash = SHA256.HashData(file);
        var signature = key is RSA rsa
            ? rsa.SignHash(hash, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            : ((ECDsa)key).SignHash(hash, DSASignatureFormat.Rfc3279DerSequence);
        file.Write(Encoding.ASCII.GetBytes(BundleSignature.LastLine(key, signature)));
    }

    private static AsymmetricAlgorithm FromPem(ReadOnlySpan<char> text, string? password)
    {
        for (; PemEncoding.TryFind(text, out var pem); text = text[pem.Location.End..])
        {
            if (text[pem.Label].EndsWith("PRIVATE KEY", StringComparison.Ordinal))
            {
                var (block, isEncrypted) = (text[pem.Location].ToString(), text[pem.Label].StartsWith("ENCRYPTED", StringComparison.Ordinal));
                return TryImport(ECDsa.Create(), block, isEncrypted, password)
                    ?? TryImport(RSA.Create(), block, isEncrypted, password)
                    ?? throw new CryptographicException(isEncrypted ? "The password is missing or wrong, or the key is of another kind." : "The key is of another kind.");
            }
        }

        throw new CryptographicException("It holds no private key, or one in OpenSSL's old encryption, which 'openssl pkcs8 -topk8' converts.");
    }

    private static AsymmetricAlgorithm? TryImport(AsymmetricAlgorithm key, string block, bool isEncrypted, string? password)
    {
        try
        {
            if (isEncrypted)
            {
                key.ImportFromEncryptedPem(block, password);
            }
            else
            {
                key.ImportFromPem(block);
            }

            return key;
        }
        catch (Exception exception) when (exception is CryptographicException or ArgumentException)
        {
            key.Dispose();
            return null;
        }
    }

    private static AsymmetricAlgorithm FromPfx(byte[] bytes, string? password)
    {
        // macOS cannot keep a key out of the keychain, and loses it with the certificate, which is therefore not disposed.
        var storage = OperatingSystem.IsMacOS() ? X509KeyStorageFlags.DefaultKeySet : X509KeyStorageFlags.EphemeralKeySet;
#if NET9_0_OR_GREATER
        var certificate = X509CertificateLoader.LoadPkcs12(bytes, password, storage);
#else
        var certificate = new X509Certificate2(bytes, password, storage);
#endif
        return (AsymmetricAlgorithm?)certificate.GetECDsaPrivateKey() ?? certificate.GetRSAPrivateKey() ?? throw new CryptographicException("It holds no private key.");
    }
}
