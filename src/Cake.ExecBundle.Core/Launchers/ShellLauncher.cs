using System.Text;
using Cake.ExecBundle.Core.Sdk;
using Cake.ExecBundle.Core.Writing;
using Cake.ExecBundle.Loader.Launch;

namespace Cake.ExecBundle.Core.Launchers;

/// <summary>Renders the POSIX sh launcher, as a head or as a sidecar.</summary>
internal sealed class ShellLauncher
{
    /// <summary>What the operator's options add. Each is there only when set, and none is split or expanded.</summary>
    private const string RunTimeOptions =
        """${eb_config:+--runtimeconfig "$eb_config"} ${eb_roll:+--roll-forward "$eb_roll"} ${eb_fx:+--fx-version "$eb_fx"} ${eb_deps:+--additional-deps "$eb_deps"}""";

    private static readonly string BlankId = new('0', BundleFormat.IdLength);

    private readonly TemplateVariables variables;
    private readonly LauncherTemplate? custom;
    private readonly List<string> literals = [];
    private readonly string extraArguments;

    public ShellLauncher(Manifest manifest, string? templatePath, TemplateVariables variables)
    {
        this.variables = variables;
        var hostWords = HostOptions.Parse(manifest.LauncherArguments, "ExtraLauncherArgs").HostWords;
        extraArguments = string.Join(' ', hostWords.Select(Literal).Append(RunTimeOptions));
        custom = templatePath is null ? null : LauncherTemplate.FromFile(templatePath);
        custom?.ReplaceBareWords(word => word == "EXTRA_ARGS" ? extraArguments : Literal(variables.BundleName));
    }

    public Head AsHead()
    {
        // The script holds its own length, which settles once the number of digits does.
        var length = 0;
        var text = Render(BlankId, length, isSidecar: false);
        for (var tries = 0; text.Length != length; tries++)
        {
            length = tries < 5 ? text.Length : throw Unsound("it gives a script of another length each time. Leave out dates and random values");
            text = Render(BlankId, length, isSidecar: false);
        }

        CheckSyntax(text);
        return new Head(length, (id, _) => Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(text).Replace("eb_id=" + BlankId, "eb_id=" + id, StringComparison.Ordinal)));
    }

    public byte[] AsSidecar(int headLength)
    {
        var text = Render("''", headLength, isSidecar: true);
        CheckSyntax(text);
        return text;
    }

    /// <summary>A bare word may stand inside quotes of either kind or none, so text that is not plain goes through a variable.</summary>
    private string Literal(string text)
    {
        if (text.Length > 0 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || "._-+/=,@".Contains(letter, StringComparison.Ordinal)))
        {
            return text;
        }

        literals.Add(text);
        return $"${{eb_text{literals.Count}+\"$eb_text{literals.Count}\"}}";
    }

    private byte[] Render(string id, int archiveOffset, bool isSidecar)
    {
        var own = variables.Own(new()
        {
            ["id"] = id,
            ["id_length"] = BundleFormat.IdLength,
            ["archive_offset"] = archiveOffset,
            ["locator_offset"] = Locator.Offset,
            ["locator_length"] = Locator.Length,
        });
        own["archive"] = isSidecar ? own["archive"] : null;
        own["prepare"] = LauncherTemplate.BuiltIn("prepare.sh.tpl").Render(own).TrimEnd();
        own["start"] = $"exec \"$eb_dotnet\" exec {extraArguments} \"$eb_app\" \"$@\"";

        // The built-in launcher does without $dotnet and $app, which would overwrite a caller's variables of those names.
        var text = custom is null
            ? LauncherTemplate.BuiltIn("launcher.sh.tpl").Render(own)
            : custom.Render(variables.Public($"{own["prepare"]}\n# shellcheck disable=SC2034\ndotnet=$eb_dotnet app=$eb_app", (string)own["start"]!));
        var lines = (text.StartsWith("#!", StringComparison.Ordinal) ? text + "\n" : $"#!/bin/sh\n{text}\n").Split('\n', 2);
        var definitions = string.Concat(literals.Select((literal, index) => $"eb_text{index + 1}={Quote.Sh(literal)}\n"));

        // A template that neither execs nor exits must not run on into the archive.
        return Encoding.UTF8.GetBytes($"{lines[0]}\n{definitions}{lines[1].TrimEnd('\n')}\n{(custom is null ? "" : "\n# shellcheck disable=SC2317\nexit\n")}");
    }

    /// <summary>An open quote, block or here-document would swallow the closing <c>exit</c>. The machine's own shell is asked, where there is one.</summary>
    private void CheckSyntax(byte[] script)
    {
        var interpreter = Encoding.UTF8.GetString(script, 2, Array.IndexOf(script, (byte)'\n') - 2).Split([' ', '/'], StringSplitOptions.RemoveEmptyEntries);
        if (custom is null || Array.Find(interpreter, name => name is "sh" or "bash" or "dash") is not { } shell || !File.Exists("/bin/" + shell))
        {
            return;
        }

        if (ExternalProgram.Run("/bin/" + shell, ["-n"], input: script) is { ExitCode: > 0 } result)
        {
            throw Unsound($"the script that it gives is not valid {shell}: {result.Error.Trim().Split('\n')[0]}. Close each quote and block");
        }

        if (ExternalProgram.Run("/bin/" + shell, ["-n"], input: [.. script, .. ")\n"u8]).ExitCode == 0)
        {
            throw Unsound("it ends inside a here-document. Add the closing word");
        }
    }

    private BundleException Unsound(string fault) => new(PackProblem.BadTemplate, $"The template '{custom?.Path}' cannot be used: {fault}.");
}
