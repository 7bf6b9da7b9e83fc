<model format="1" type="atomic" name="switch" version="1.0">
  <about>
    Sends what arrives one of two ways: to `on` while the control is above 0, and else to `off`.

    A control that arrives at the same time as a value already applies to it.
  </about>
  <input name="input" type="any">The values</input>
  <input name="control" optional="true">Above 0 for on, and else off</input>
  <output name="on" type="any" like="input">The values, while the switch is on</output>
  <output name="off" type="any" like="input">The values, while it is off</output>
  <parameter name="starts_on" type="boolean" default="true">Its position until a control arrives</parameter>
  <state name="is_on" initial="starts_on">Its position</state>
  <state name="passing" initial="[]">Waiting to be sent</state>
  <external port="input">append(passing, value)</external>
  <external port="control">is_on = value > 0</external>
  <advance>if length(passing) > 0 then settled else never</advance>
  <emit>for item in passing { if is_on then send(on, item) else send(off, item) }</emit>
  <internal>passing = []</internal>
  <test name="follows its control">
    <send time="1" port="input" value="10"/>
    <send time="2" port="input" value="20"/>
    <send time="2" port="control" value="0"/>
    <expect time="1" port="on" value="10"/>
    <expect time="2" port="off" value="20"/>
  </test>
</model>
